import Cabletrench.Node.Node
import Std.Data.HashMap

/-! Finding the vertices and arcs that a step names. -/
namespace Cabletrench.Node

abbrev Places := Std.HashMap Nat Nat

/-- Each vertex by its name. -/
def places (N : Node) : Places := N.vertices.foldl (fun all v => all.insert (N.name v) v) {}

/-- The head of each arc by its id. -/
def heads (N : Node) : Places :=
  N.vertices.foldl (fun all v => (N.into v).foldl (fun all a => all.insert a.id v) all) {}

def findVertex (N : Node) (places : Places) (name : Nat) : Check {v // v ∈ N.vertices} := do
  let v := places.getD name 0
  let ⟨inside, _⟩ ← need (v ∈ N.vertices ∧ N.name v ≠ 0) s!"the node has no vertex {name}"
  return ⟨v, inside⟩

/-- The vertices with these names, none of which may come twice. -/
def findVertices (N : Node) (places : Places) (names : List Nat) : Check (List Nat) := do
  insist (distinct names) "a vertex is listed twice"
  names.mapM fun name => Subtype.val <$> N.findVertex places name

/-- An arc with its head. -/
abbrev Entry (N : Node) := {entry : Nat × Arc // entry.1 ∈ N.vertices ∧ entry.2 ∈ N.into entry.1}

def findArc (N : Node) (heads : Places) (id : Nat) : Check N.Entry := do
  let v := heads.getD id 0
  let ⟨inside⟩ ← need (v ∈ N.vertices) s!"the node has no arc {id}"
  let ⟨a, has⟩ ← found ((N.into v).find? (·.id = id)) s!"the node has no arc {id}"
  return ⟨(v, a), inside, List.mem_of_find?_eq_some has⟩

/-- These ids, all of which the node must have. -/
def findArcs (N : Node) (ids : Array Nat) : Check Ids := do
  let set := Std.HashSet.ofArray ids
  unless ids.isEmpty || (∑ v ∈ N.vertices, (N.into v).countP (set.contains ·.id)) = ids.size do
    let heads := N.heads
    for id in ids do discard (N.findArc heads id)
  return set

def unusedArc (N : Node) (v : Nat) : Option Arc := (N.into v).find? (·.kind = .unused)

/-- A terminal that may be left out. -/
def isOptional (N : Node) (v : Nat) : Bool := (N.unusedArc v).any fun a => N.cables v > 0 || a.dig != a.rebate

end Cabletrench.Node
