import Cabletrench.Advice.Paths
import Cabletrench.Node.Tidy

/-! The shortest path of each terminal under its tolls, and potentials that show it to be so. Lengths are detours. -/
namespace Cabletrench

/-- A line of `multipliers` or `potentials`. -/
structure TollLine where
  vertex : Nat
  arePotentials : Bool
  (keys values : Array Nat)
  deriving Inhabited

/-- The lines by terminal. Their keys become vertices by `places`, or arcs by `arcs`. -/
def Node.placeTolls (N : Node) (lines : List TollLine) (arcs : Places) : Check (Table TollLine) := do
  let places := N.places
  let terminals ← N.findVertices places (lines.map (·.vertex))
  (terminals.zip lines).foldlM (init := .blank N.size) fun table (k, line) => do
    insist (!N.isJunction k) s!"vertex {line.vertex} is no terminal of the node"
    let keys ← line.keys.mapM fun key =>
      match (if line.arePotentials then places else arcs)[key]? with
      | some place => pure place
      | none => refuse s!"the node has no {if line.arePotentials then "vertex" else "arc"} {key}"
    return table.set k { line with keys }

structure Link where
  (index head detour : Nat)
  arc : Arc
  deriving Inhabited

structure Network where
  links : Array Link
  /-- The real arcs by head, in the order of their detours, and by tail. -/
  (into out : Table (List Link))

def Node.network (N : Node) (D : Table Nat) : Network :=
  let links := N.vertices.foldl (init := #[]) fun links v =>
    (N.into v).foldl (fun links a => links.push ⟨links.size, v, D a.tail + a.s - D v, a⟩) links
  let real := links.toList.filter (·.arc.kind ≠ .unused)
  let into := Table.group real (·.head)
  ⟨links, .ofFn N.size fun v => (into v).mergeSort (·.detour ≤ ·.detour), .group real (·.arc.tail)⟩

/-- The tolls of one terminal, spread out by vertex and by arc. -/
structure Spread where
  cables : Nat
  (potential multiplier : Table Nat)

namespace Spread

def put (s : Spread) (cables : Nat) (line : TollLine) (value : Nat → Nat) : Spread :=
  let fill (table : Table Nat) := line.keys.size.fold (fun i _ table => table.set line.keys[i]! (value i)) table
  match s with
  | ⟨_, potential, multiplier⟩ =>
    if line.arePotentials then ⟨cables, fill potential, multiplier⟩ else ⟨cables, potential, fill multiplier⟩

def takeUp (s : Spread) (cables : Nat) (line : TollLine) : Spread := s.put cables line (line.values[·]!)
def putDown (s : Spread) (line : TollLine) : Spread := s.put 0 line fun _ => 0

@[inline] def length (s : Spread) (link : Link) : Nat :=
  max (s.cables * link.detour) (s.potential link.head - s.potential link.arc.tail) + s.multiplier link.index

/-- Goes through the links into a vertex whose cables alone cost less than `limit`. -/
@[specialize] def near {α : Type} (s : Spread) (limit : Nat) (visit : α → Link → α) (state : α) : List Link → α
  | [] => state
  | link :: rest => if s.cables * link.detour < limit then s.near limit visit (visit state link) rest else state

/-- Adds its tolls on real arcs to the `refunds`. -/
def refund (s : Spread) (net : Network) (line : TollLine) (refunds : Table Nat) : Table Nat :=
  let add (refunds : Table Nat) (link : Link) :=
    refunds.modify link.index (· + (s.length link - s.cables * link.detour))
  line.keys.foldl (init := refunds) fun refunds key =>
    if line.arePotentials then s.near (s.potential key) add refunds (net.into key)
    else if net.links[key]!.arc.kind = .unused then refunds else add refunds net.links[key]!

/-- Finds the distance to `k` from each vertex that is nearer than the `radius`. -/
@[inline] def searchBack (s : Spread) (net : Network) (k : Nat) (radius : Frontier → Nat) (f : Frontier) : Frontier :=
  (f.reset.offer k 0).run radius fun f v distance =>
    s.near (radius f - distance) (fun f link => f.offer link.arc.tail (distance + s.length link)) f (net.into v)

/-- Finds the distance from the source to each vertex on a path that is shorter than the `radius`. -/
def searchAhead (s : Spread) (net : Network) (behind : Table Nat) (radius : Nat) (f : Frontier) : Frontier :=
  (f.reset.offer 0 0).run (fun _ => radius) fun f v distance => (net.out v).foldl (init := f) fun f link =>
    if behind link.head < radius ∧ distance + s.length link + behind link.head < radius
    then f.offer link.head (distance + s.length link) else f

end Spread

/-- The potentials that a search back has found, lowered to the distances from the source where those are known. -/
def Frontier.potentials (behind : Frontier) (radius : Nat) (ahead : Table Nat) : TollLine :=
  let keys := behind.reached.filter fun v => v ≠ 0 ∧ behind.dist v < radius
  ⟨0, true, keys, keys.map fun v => min (radius - behind.dist v) (ahead v)⟩

/-- From potentials by terminal to potentials by vertex. -/
def byVertex (size : Nat) (lines : Table TollLine) : Table (Std.HashMap Nat Nat) :=
  (upTo size).foldl (init := .blank size) fun table k =>
    let line := lines k
    line.keys.size.fold (fun i _ table => table.modify line.keys[i]! (·.insert k line.values[i]!)) table

end Cabletrench
