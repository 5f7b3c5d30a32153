import Cabletrench.Node.Parts

/-!
Dijkstra's algorithm. Nothing in this folder is proven, and nothing needs to be: proven code checks
all that comes from here, so a fault could only make the checker refuse.
-/
namespace Cabletrench

/-- The state of a search: distances, and a binary heap of `keys` with their `items`. -/
structure Frontier where
  dist : Table Nat
  (reached keys items : Array Nat := #[])
  deriving Inhabited

namespace Frontier

def new (size : Nat) : Frontier := { dist := .ofFn size fun _ => far }

def reset : Frontier → Frontier
  | ⟨dist, reached, _, _⟩ => { dist := reached.foldl (·.set · far) dist }

private partial def siftUp (dist : Table Nat) (reached keys items : Array Nat) (place key item : Nat) : Frontier :=
  let parent := (place - 1) / 2
  if place > 0 ∧ key < keys[parent]! then
    siftUp dist reached (keys.set! place keys[parent]!) (items.set! place items[parent]!) parent key item
  else ⟨dist, reached, keys.set! place key, items.set! place item⟩

private partial def siftDown (dist : Table Nat) (reached keys items : Array Nat) (place key item : Nat) : Frontier :=
  let left := 2 * place + 1
  let child := if left + 1 < keys.size ∧ keys[left + 1]! < keys[left]! then left + 1 else left
  if child < keys.size ∧ keys[child]! < key then
    siftDown dist reached (keys.set! place keys[child]!) (items.set! place items[child]!) child key item
  else ⟨dist, reached, keys.setIfInBounds place key, items.setIfInBounds place item⟩

@[inline] def offer (f : Frontier) (v distance : Nat) : Frontier :=
  if distance < f.dist v then
    let ⟨dist, reached, keys, items⟩ := f
    let place := keys.size
    let reached := if dist v < far then reached else reached.push v
    siftUp (dist.set v distance) reached (keys.push 0) (items.push 0) place distance v
  else f

/-- Takes off the nearest vertex, and returns it with its distance. -/
def pop : Frontier → Nat × Nat × Frontier
  | ⟨dist, reached, keys, items⟩ =>
    let (v, distance, key, item) := (items[0]!, keys[0]!, keys.back!, items.back!)
    (v, distance, siftDown dist reached keys.pop items.pop 0 key item)

/-- Visits the vertices in the order of their distances, while these are below the `radius`. -/
@[inline] def run (f : Frontier) (radius : Frontier → Nat) (visit : Frontier → Nat → Nat → Frontier) :
    Frontier := Id.run do
  let mut f := f
  while f.keys.size > 0 ∧ f.keys[0]! < radius f do
    let (v, distance, rest) := f.pop
    f := rest
    if distance = f.dist v then f := visit f v distance
  return f

end Frontier

structure Hop where
  (tail head length : Nat)

def Hop.back (hop : Hop) : Hop := { hop with tail := hop.head, head := hop.tail }

/-- The distances from the nearest of the `starts`, or `far`. -/
def shortest (size : Nat) (starts : List Nat) (hops : List Hop) : Table Nat :=
  let onward := Table.group hops (·.tail)
  let f := starts.foldl (·.offer · 0) (Frontier.new size)
  (f.run (fun _ => far) fun f v distance =>
    (onward v).foldl (fun f hop => f.offer hop.head (distance + hop.length)) f).dist

/-- The D of the format. -/
def Node.cableDistances (N : Node) : Table Nat :=
  shortest N.size [0] (N.vertices.flatMap fun v => (N.into v).filterMap fun a =>
    if a.kind = .unused then none else some ⟨a.tail, v, a.s⟩)

end Cabletrench
