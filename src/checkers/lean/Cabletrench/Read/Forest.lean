import Cabletrench.Search.Search

/-! Sorts the steps of a section by their nodes, which a file numbers and takes in any order. -/
namespace Cabletrench.Read

structure Branch (Step : Type) where
  lines : Array (Line Step) := #[]
  children : List Nat := []
  depth : Nat := 0
  isOpen : Bool := true
  deriving Inhabited

abbrev Forest (Step : Type) := Array (Branch Step)

namespace Forest
variable {Step : Type} (forest : Forest Step)

def needOpen (node : Nat) : Check Unit := insist ((forest[node]?).any (·.isOpen)) s!"node {node} is not open"

def append (node : Nat) (line : Line Step) : Forest Step :=
  forest.modify node fun b => { b with lines := b.lines.push line }

/-- Closes a node, and opens so many that follow from it. -/
def close (node children : Nat) : Check (Forest Step) := do
  let (depth, first) := (forest[node]!.depth + 1, forest.size)
  insist (depth < Search.deepest) "the tree is deeper than this checker holds"
  return forest.modify node ({ · with isOpen := false, children := List.range' first children })
    ++ Array.replicate children { depth }

/-- A step on an open node. If it has `children`, even none, it is the node's last. -/
def add (node : Nat) (line : Line Step) (children : Option Nat) : Check (Forest Step) := do
  forest.needOpen node
  match children with
  | some count => (forest.append node line).close node count
  | none => return forest.append node line

partial def script (node : Nat) : Script Step := ⟨forest[node]!.lines.toList, forest[node]!.children.map script⟩

/-- Closes a node and all that follow from it, with no step. -/
partial def abandon (forest : Forest Step) (node : Nat) : Forest Step :=
  let children := forest[node]!.children
  children.foldl abandon (forest.set! node { isOpen := false })

def needClosed : Check Unit := do
  if let some node := forest.findIdx? (·.isOpen) then refuse s!"node {node} is still open"

end Forest
end Cabletrench.Read
