import Cabletrench.Advice.Paths
import Cabletrench.Layout.Feeds
import Cabletrench.Layout.Scale

/-! Lengths in whole numbers, detours, and the room that a reach leaves for them. -/
namespace Cabletrench
variable {P : Problem} {L : Layout}

/-- `holds` of each trench arc, given its edge, its tail and its head. -/
def EachTrench (P : Problem) (feeds : Table (List Feed)) (holds : Nat → Nat → Nat → Prop) : Prop :=
  ∀ v ∈ P.vertices, ∀ feed ∈ feeds v, ∀ e ∈ feed.edge?, holds e feed.tail v

instance (feeds : Table (List Feed)) (holds : Nat → Nat → Nat → Prop) [∀ e u v, Decidable (holds e u v)] :
    Decidable (EachTrench P feeds holds) := by unfold EachTrench; infer_instance

def hopsOf (P : Problem) (feeds : Table (List Feed)) (length : Nat → Nat → Nat → Nat) : List Hop :=
  P.vertices.flatMap fun v => (feeds v).filterMap fun feed => feed.edge?.map fun e =>
    ⟨feed.tail, v, length e feed.tail v⟩

structure Lengths (P : Problem) where
  feeds : Table (List Feed)
  scale : Scale
  (ofEdge D : Table Nat)
  complete : ∀ L, P.Valid L → ∀ v ∈ P.vertices, L.feed v ∈ feeds v
  short : ∀ e < P.edges.size, ofEdge e ≤ scale.factor * (P.edge e).cable
  atRoots : ∀ v ∈ P.vertices, (P.point v).role = .root → D v = 0
  nearer : EachTrench P feeds fun e u v => D v ≤ D u + ofEdge e

namespace Lengths

def distances (P : Problem) (feeds : Table (List Feed)) (ofEdge : Table Nat) (starts : List Nat) : Table Nat :=
  let exact := shortest P.points.size starts (hopsOf P feeds fun e _ _ => ofEdge e)
  .ofFn P.points.size fun v => min (exact v) cap

def of (site : Site P) (exponent : Int) : Check (Lengths P) := do
  let feeds := site.feeds
  let scale := Scale.of exponent 1
  let ofEdge := Table.ofFn P.edges.size fun e => min (scale.whole 1 (P.edge e).cable) (2 ^ 44)
  let D := distances P feeds ofEdge (P.vertices.filter fun v => (P.point v).role = .root)
  let ⟨atRoots, nearer⟩ ← need ((∀ v ∈ P.vertices, (P.point v).role = .root → D v = 0)
    ∧ EachTrench P feeds fun e u v => D v ≤ D u + ofEdge e) "the distances are too long"
  return {
    feeds, scale, ofEdge, D, atRoots, nearer, complete := fun _ valid _ => site.mem_feeds valid
    short := fun e inside => by
      refine Rat.le_trans (Rat.natCast_le_natCast.2 ?_)
        (Rat.mul_one scale.factor ▸ scale.whole_le (by decide) (site.weights inside).1)
      simp only [ofEdge, Table.get_ofFn, Nat.le_of_lt inside, if_true]; omega }

variable (z : Lengths P)

@[inline] def detourOf (e u v : Nat) : Nat := z.D u + z.ofEdge e - z.D v

def detour (v : Nat) : Feed → Nat
  | .trench e u => z.detourOf e u v
  | _ => 0

/-- The R of a vertex that has a reach. -/
def reach (v : Nat) : Option Nat := ((P.point v).reach.map (z.scale.floor 1)).filter (· < cap)

/-- The root that each vertex in use hangs on, and the detour on the way. -/
structure Routes (L : Layout) where
  (root theta : Nat → Nat)
  source : root 0 = 0 ∧ theta 0 = 0
  roots : ∀ v ∈ P.vertices, root v = if L.feed v = .opened then v else root (L.parent v)
  thetas : ∀ v ∈ P.vertices, theta v = theta (L.parent v) + z.detour v (L.feed v)

theorem exists_routes (valid : P.Valid L) : Nonempty (z.Routes L) :=
  let ⟨root, first, roots⟩ := valid.exists_labels 0 fun v before => if L.feed v = .opened then v else before
  let ⟨theta, second, thetas⟩ := valid.exists_labels 0 fun v before => before + z.detour v (L.feed v)
  ⟨root, theta, ⟨first, second⟩, roots, thetas⟩

variable {z}

theorem along {holds : Nat → Nat → Nat → Prop} (each : EachTrench P z.feeds holds) (valid : P.Valid L) {v e u : Nat}
    (member : v ∈ P.vertices) (feed : L.feed v = .trench e u) : holds e u v :=
  each v member (.trench e u) (feed ▸ z.complete L valid v member) e rfl

namespace Routes
variable (r : z.Routes L) {v : Nat}

theorem of_opened (member : v ∈ P.vertices) (feed : L.feed v = .opened) : r.root v = v ∧ r.theta v = 0 := by
  simp [r.roots v member, r.thetas v member, feed, Layout.parent, detour, r.source]

theorem of_unused (member : v ∈ P.vertices) (feed : L.feed v = .unused) : r.root v = 0 ∧ r.theta v = 0 := by
  simp [r.roots v member, r.thetas v member, feed, Layout.parent, detour, r.source]

theorem of_trench {e u : Nat} (member : v ∈ P.vertices) (feed : L.feed v = .trench e u) :
    r.root v = r.root u ∧ r.theta v = r.theta u + z.detourOf e u v := by
  simp [r.roots v member, r.thetas v member, feed, Layout.parent, detour]

variable (valid : P.Valid L)
include valid

theorem root_opened : ∀ v ∈ P.vertices, L.feed v ≠ .unused → r.root v ∈ P.vertices ∧ L.feed (r.root v) = .opened :=
  valid.outward (fun _ member feed => by rw [(r.of_opened member feed).1]; exact ⟨member, feed⟩)
    fun _ member _ _ feed _ ih => by rwa [(r.of_trench member feed).1]

/-- A path is as long as its distance and its detour, and so at least as long as any distance `d` from its root. -/
theorem distance_le {d : Table Nat} (nearer : EachTrench P z.feeds fun e u v => d v ≤ d u + z.ofEdge e) :
    ∀ v ∈ P.vertices, L.feed v ≠ .unused → d v ≤ d (r.root v) + z.D v + r.theta v :=
  valid.outward (fun _ member feed => by rw [(r.of_opened member feed).1]; omega) fun _ member _ _ feed _ ih => by
    have := along nearer valid member feed
    rw [(r.of_trench member feed).1, (r.of_trench member feed).2, detourOf]; omega

theorem within_reach (site : Site P) (member : v ∈ P.vertices) (used : L.feed v ≠ .unused) {R : Nat}
    (is : z.reach v = some R) : z.D v + r.theta v ≤ R := by
  have short : ∀ v ∈ P.vertices, L.feed v ≠ .unused → (z.D v + r.theta v : Nat) ≤ z.scale.factor * L.length v :=
    valid.outward (fun v member feed => by
      obtain ⟨root, length, _⟩ := valid.opened member feed
      simp [z.atRoots v member root, (r.of_opened member feed).2, length]) fun v member e u feed t ih => by
      have := along z.nearer valid member feed
      rw [show z.D v + r.theta v = z.D u + r.theta u + z.ofEdge e by rw [(r.of_trench member feed).2, detourOf]; omega,
        t.length, Rat.natCast_add, Rat.mul_add]
      exact Summable.add_le_add ih (z.short e t.edge)
  obtain ⟨most, limit, rfl⟩ := Option.map_eq_some_iff.1 (Option.filter_eq_some_iff.1 is).1
  have near := valid.reach v member used most limit
  refine (z.scale.le_floor (by decide) (Rat.le_trans (valid.length_nonneg site v member used) near) _).2 ?_
  rw [Rat.mul_one]
  exact Rat.le_trans (short v member used) (Rat.mul_le_mul_of_nonneg_left near (Rat.le_of_lt z.scale.positive))

end Routes

/-- At most the sum of the detours from each vertex on to `k`. -/
structure Corridor (z : Lengths P) (k : Nat) where
  onward : Table Nat
  holds : onward k = 0 ∧ EachTrench P z.feeds fun e u v => onward u ≤ z.detourOf e u v + onward v

def Corridor.none (z : Lengths P) (k : Nat) : z.Corridor k := ⟨.blank 0, by simp [EachTrench]⟩

def corridor (z : Lengths P) (k : Nat) : z.Corridor k :=
  let onward := shortest P.points.size [k] ((hopsOf P z.feeds z.detourOf).map (·.back))
  if holds : onward k = 0 ∧ EachTrench P z.feeds fun e u v => onward u ≤ z.detourOf e u v + onward v then
    ⟨onward, holds⟩
  else .none z k

end Lengths
end Cabletrench
