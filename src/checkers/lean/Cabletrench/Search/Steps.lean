import Cabletrench.Advice.Duals
import Cabletrench.Search.Search

/-! The steps of the first section, as the file gives them, and the two that districts have too. -/
namespace Cabletrench

structure DistrictRecord where
  (own border : List Nat)
  (arcs shares : Array Nat)

inductive Step
  | thin (distance : Array Nat) (threshold : Array (Option Int))
  | price (claim : Claim) (distance arcs : Array Nat) (floor : Array Int)
  | dominate (direct remove : Array Nat)
  | contract (vertices : List Nat)
  | bypass (vertices : List Nat)
  | merge (pairs : List (Nat × Nat))
  | reroute (arcs : List Nat) (paths : List (List Nat))
  | detach (vertices tops : List Nat)
  | orient (arcs : List Nat)
  | prune (vertices merged dropped : List Nat)
  | split (parts : List (List Nat))
  | branch (vertex : Nat) (arcs : Array Nat)
  | bound (claim : Claim) (remove : Array Nat)
  /-- A `share`, all that follows in its districts, and its `gather`. -/
  | share (districts : List DistrictRecord) (scripts : List (Script Step)) (gatherLine : Nat) (cutoff : Int)
    (remove : Array Nat)
  | close
  deriving Inhabited

/-- What the steps need to know of the header. -/
structure Rules where
  (unit edges : Nat)
  /-- Whether the ways to and from an arc count towards removing it, as they do from version 2. -/
  countsWays : Bool

namespace Node

/-- What is left of a node keeps each solution without dead ends that costs less than the cutoff. -/
def Leaves (N M : Node) (value : Int) (cutoff : Option Int) : Prop :=
  ∀ S, N.Solves S → N.Tidy S → value ≤ N.cost S
    ∧ ((∃ c, cutoff = some c ∧ c ≤ N.cost S) ∨ M.Solves S ∧ M.Tidy S ∧ M.cost S = N.cost S)

theorem Bounded.leaves {N : Node} {value cutoff : Int} {lost : Nat → Arc → Bool} (h : N.Bounded value cutoff lost) :
    N.Leaves (N.without lost) value cutoff := fun S solves tidy => by
  refine ⟨(h S solves tidy).1, ?_⟩
  by_cases some : ∃ v ∈ N.vertices, lost v (S.pick v)
  · obtain ⟨v, member, picked⟩ := some
    exact .inl ⟨_, rfl, (h S solves tidy).2 v member picked⟩
  · exact .inr ⟨solves.without (by simpa using some), tidy.without lost, rfl⟩

abbrev Left (N : Node) (value : Int) := {left : Node × Option Int // N.Leaves left.1 value left.2}

def bound (N : Node) (rules : Rules) (claim : Claim) (remove : Array Nat) : Check (N.Left claim.value) := do
  let remove ← N.findArcs remove
  let duals ← adviseBound N claim rules.unit rules.countsWays remove
  let ⟨bounded⟩ ← duals.check N rules.unit claim.value claim.cutoff fun _ a => remove.contains a.id
  if remove.isEmpty then return ⟨(N, none), fun S solves tidy => ⟨(bounded S solves tidy).1, .inr ⟨solves, tidy, rfl⟩⟩⟩
  return ⟨(_, _), bounded.leaves⟩

def price (N : Node) (rules : Rules) (claim : Claim) (distance arcs : Array Nat) (floor : Array Int) :
    Check (N.Left claim.value) := do
  insist (distance.size = N.size + 1 ∧ floor.size = N.size + 1) "it needs a distance and a floor for each vertex"
  insist (arcs.all (· < 2 * rules.edges)) "a listed arc is no trench"
  let listed ← N.findArcs arcs
  let duals ← advisePrice N claim rules.unit ⟨distance⟩ ⟨floor⟩ fun a => a.kind ≠ .trench || listed.contains a.id
  let ⟨bounded⟩ ← duals.check N rules.unit claim.value claim.cutoff fun _ a => a.kind = .trench && !listed.contains a.id
  return ⟨(_, _), bounded.leaves⟩

/-- A solution has one arc into the vertex: one of those listed, or another. -/
def branch (N : Node) (name : Nat) (arcs : Array Nat) : Check {children : List Node //
    ∀ S, N.Solves S → ∃ M ∈ children, M.Solves S ∧ (N.Tidy S → M.Tidy S) ∧ M.cost S = N.cost S} := do
  let ⟨j, _⟩ ← N.findVertex N.places name
  let listed := Std.HashSet.ofArray arcs
  insist ((N.into j).countP (listed.contains ·.id) = arcs.size) s!"a listed arc does not enter vertex {name}"
  insist (0 < arcs.size ∧ arcs.size < (N.into j).length) "one side of the branch has no arc"
  let side (keeps : Bool) := N.without fun v a => v = j && listed.contains a.id != keeps
  return ⟨[side true, side false], fun S solves => ⟨side (listed.contains (S.pick j).id),
    by cases listed.contains (S.pick j).id <;> simp, solves.without (by simp +contextual), (·.without _), rfl⟩⟩

/-- These lists must hold each vertex once. -/
def partition (N : Node) (places : Places) (parts : List (List Nat)) : Check (List (List Nat)) := do
  insist (2 ≤ parts.length ∧ parts.all (!·.isEmpty)) "it needs two or more parts, each with a vertex"
  insist (distinct parts.flatten ∧ parts.flatten.length = N.size) "the parts must hold each vertex once"
  parts.mapM (N.findVertices places)

def split (N : Node) (parts : List (List Nat)) :
    Check {nodes : List Node // ∀ x, N.Attains x → Together Attains nodes (x - N.constant)} := do
  let parts := (← N.partition N.places parts).map fun part => Part.of (part.map N.wholeCopy)
  for p in parts do
    for c in p.copies do
      for a in N.into c.vertex do insist (a.tail = 0 ∨ p.placeOf a.tail ≠ 0) s!"arc {a.id} joins two parts"
  let ⟨divides⟩ ← N.needDivides N.noDistances true parts
  return ⟨parts.map (N.part N.noDistances.D true), fun x ⟨S, solves, _⟩ => by
    obtain ⟨T, cheap, each⟩ := divides S solves
    exact together_of (cost := fun p => (N.part N.noDistances.D true p).cost (T p))
      (fun p listed => ⟨T p, (each p listed).1, Int.le_refl _⟩) (by omega)⟩

end Node
end Cabletrench
