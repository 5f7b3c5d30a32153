import Cabletrench.Duals.Lengths
import Cabletrench.Duals.Loads

/-! The choices and shares of a section under limits, and the solution that each layout without dead ends is. -/
namespace Cabletrench
variable {P : Problem} {L : Layout}

/-- An arc of the model. -/
structure Way where
  (head tail id detour perCable : Nat)
  feed : Feed

/-- A class of loads on an arc, with its t. -/
structure Choice where
  (lo hi fixed : Nat)
  deriving Inhabited

structure Setting (P : Problem) where
  site : Site P
  scale : Scale
  lengths : Lengths P
  loads : Loads site
  /-- The numbers at which the classes end, and each q once. -/
  (ends cables : List Nat)
  (sums shares : Bool)
  /-- By vertex: what its reach leaves for detours. -/
  room : Table (Option Nat)
  corridors : Array (Thunk (Σ k, lengths.Corridor k))
  sorted : rises 0 ends ∧ ∃ last ∈ ends, loads.all ≤ last
  allCables : sums → ∀ v ∈ P.vertices, P.cables v ∈ cables
  allSums : sums → Measured cables ends loads.fullest (fun _ => 0) fun _ => 0
  rooms : room = .ofFn P.points.size fun v => (lengths.reach v).map (· - lengths.D v)
  noRevenues : shares → ∀ v ∈ P.vertices, 0 < P.cables v → site.needed v

namespace Setting

def of (site : Site P) (scale : Scale) (lengthExponent : Int) (ends : List Nat) (shares sums : Bool) :
    Check (Setting P) := do
  let lengths ← Lengths.of site lengthExponent
  let loads := Loads.of site
  insist (loads.all ≤ 2 ^ 24) "the site has more than 2^24 cables"
  insist (sums → ends.length ≤ 1000) "with sums there are at most 1,000 loads"
  let cables := (P.vertices.map P.cables).mergeSort.eraseReps
  let ⟨sorted⟩ ← need (rises 0 ends ∧ ∃ last ∈ ends, loads.all ≤ last) "the loads do not rise to the number of cables"
  let ⟨allCables, allSums⟩ ← need ((sums → ∀ v ∈ P.vertices, P.cables v ∈ cables)
    ∧ (sums → Measured cables ends loads.fullest (fun _ => 0) fun _ => 0)) "the loads lack a sum of cables"
  insist (shares → P.points.all (·.revenue.isNone)) "with revenues there are no shares"
  let ⟨noRevenues⟩ ← need (shares → ∀ v ∈ P.vertices, 0 < P.cables v → site.needed v)
    "with revenues there are no shares"
  return { site, scale, lengths, loads, ends, cables, sums, shares, sorted, allCables, allSums, noRevenues, room := _
           rooms := rfl
           corridors := (Array.range (P.points.size + 1)).map fun k => .mk fun _ => ⟨k, lengths.corridor k⟩ }

variable (z : Setting P)

def corridor (k : Nat) : z.lengths.Corridor k :=
  if inside : k < z.corridors.size then
    let kept := z.corridors[k].get
    if same : kept.1 = k then same ▸ kept.2 else .none _ k
  else .none _ k

def way (v : Nat) (feed : Feed) : Way :=
  ⟨v, feed.tail, P.arcId v feed, z.lengths.detour v feed, z.scale.perCable P feed, feed⟩

def hasShares (v : Nat) : Bool := z.shares && 0 < P.cables v

/-- A layout without dead ends, with the choice that each vertex takes. -/
structure Solution where
  L : Layout
  valid : P.Valid L
  routes : z.lengths.Routes L
  choice : Nat → Choice
  fits : ∀ v ∈ P.vertices, (choice v).lo ≤ L.load v ∧ L.load v ≤ (choice v).hi
    ∧ (choice v).fixed = z.scale.fixed P v (choice v).lo (L.feed v)
    ∧ (z.sums → L.feed v ≠ .opened → (choice v).lo = (choice v).hi)

namespace Solution
variable {z} (w : z.Solution)

def way (v : Nat) : Way := z.way v (w.L.feed v)

@[simp, grind =] theorem way_head (v : Nat) : (w.way v).head = v := rfl
@[simp, grind =] theorem way_feed (v : Nat) : (w.way v).feed = w.L.feed v := rfl
@[simp, grind =] theorem way_tail (v : Nat) : (w.way v).tail = w.L.parent v := w.L.tail_feed v
@[simp, grind =] theorem way_detour (v : Nat) : (w.way v).detour = z.lengths.detour v (w.L.feed v) := rfl

/-- A vertex without shares has the one share 0. -/
def share (v : Nat) : Nat := if z.hasShares v then w.routes.root v else 0

def cost : Nat := ∑ v ∈ P.vertices, ((w.choice v).fixed + w.L.load v * (w.way v).perCable)

theorem cost_le : w.cost ≤ z.scale.cost P w.L := sum_le_sum fun v member => by
  obtain ⟨low, _, fixed, _⟩ := w.fits v member
  refine Nat.add_le_add_right (fixed ▸ ?_) _
  cases feed : w.L.feed v with
  | trench e u => exact z.scale.trench_mono z.site (w.valid.trench member feed).edge low
  | _ => exact Nat.le_refl _

theorem unit_dvd : (z.scale.unit : Int) ∣ w.cost := by
  rw [cost, sum_toInt]
  refine dvd_sum fun v member => Int.natCast_dvd_natCast.2 ?_
  rw [(w.fits v member).2.2.1]
  exact Nat.dvd_add (z.scale.unit_dvd_fixed ..) (Nat.dvd_mul_left_of_dvd (z.scale.unit_dvd_perCable ..) _)

theorem theta_le {v room : Nat} (member : v ∈ P.vertices) (is : z.room v = some room) : w.routes.theta v ≤ room := by
  by_cases unused : w.L.feed v = .unused
  · simp [(w.routes.of_unused member unused).2]
  rw [z.rooms, Table.get_ofFn, if_pos (mem_upTo.1 member).2] at is
  obtain ⟨R, reach, rfl⟩ := Option.map_eq_some_iff.1 is
  have := w.routes.within_reach w.valid z.site member unused reach
  omega

end Solution

/-- One for each class that holds any of the arc's loads. -/
def fitting (classes : List (Nat × Nat)) (v : Nat) (feed : Feed) : List Choice :=
  let (least, most) := (z.loads.least v feed, z.loads.most v feed)
  classes.filterMap fun (first, last) =>
    let (lo, hi) := (max first least, min last most)
    if lo ≤ hi then some ⟨lo, hi, z.scale.fixed P v lo feed⟩ else none

abbrev IsTooFar (v : Nat) : Prop := (z.lengths.reach v).any (· < z.lengths.D v)

def choices (classes : List (Nat × Nat)) (v : Nat) (feed : Feed) : List Choice :=
  if feed ≠ .unused ∧ z.IsTooFar v then [] else z.fitting classes v feed

def classes : List (Nat × Nat) := Cabletrench.classes (if z.sums then z.loads.fullest + 1 else 0) 0 z.ends

theorem exists_solution (valid : P.Valid L) (tidy : z.site.Tidy L) :
    ∃ w : z.Solution, w.L = L ∧ ∀ v ∈ P.vertices, w.choice v ∈ z.choices z.classes v (L.feed v) := by
  obtain ⟨routes⟩ := z.lengths.exists_routes valid
  have each v : ∃ c : Choice, v ∈ P.vertices → c ∈ z.choices z.classes v (L.feed v) ∧ c.lo ≤ L.load v ∧ L.load v ≤ c.hi
      ∧ c.fixed = z.scale.fixed P v c.lo (L.feed v) ∧ (z.sums → L.feed v ≠ .opened → c.lo = c.hi) := by
    by_cases member : v ∈ P.vertices
    case neg => exact ⟨default, (absurd · member)⟩
    obtain ⟨last, listed, all⟩ := z.sorted.2
    obtain ⟨⟨first, last⟩, listed, low, high, single⟩ :=
      exists_class (exactBelow := if z.sums then z.loads.fullest + 1 else 0)
      z.sorted.1 (Nat.zero_le (L.load v)) ⟨last, listed, Nat.le_trans (z.loads.le_all valid member) all⟩ fun small => by
        have sums : z.sums := by grind
        obtain ⟨_, beyond⟩ := valid.exists_sums fun _ => 0
        exact ((z.allSums sums).sum (valid.sumOf (z.allCables sums) beyond v member) (by grind)).1
    have least := z.loads.least_le valid member tidy
    have most := z.loads.le_most valid member
    refine ⟨⟨max first (z.loads.least v (L.feed v)), min last (z.loads.most v (L.feed v)),
      z.scale.fixed P v (max first (z.loads.least v (L.feed v))) (L.feed v)⟩, fun _ =>
      ⟨?_, by simp only at *; omega, by simp only at *; omega, rfl, fun sums _ => ?_⟩⟩
    · rw [choices, fitting]
      simp only
      rw [if_neg fun ⟨used, shut⟩ => by
        obtain ⟨R, reach, beyond⟩ := (Option.any_eq_true ..).1 shut
        have := routes.within_reach valid z.site member used reach
        have := of_decide_eq_true beyond
        omega]
      exact List.mem_filterMap.2 ⟨_, listed, if_pos (by simp only at *; omega)⟩
    · simp only [sums, if_true] at single low high
      cases feed :
        L.feed v <;> simp_all only [Loads.least, Loads.most, ne_eq, not_true, if_true, reduceCtorEq, if_false] <;> omega
  obtain ⟨choice, holds⟩ := Classical.axiomOfChoice each
  exact ⟨⟨L, valid, routes, choice, fun v member => (holds v member).2⟩, rfl, fun v member => (holds v member).1⟩

/-- The roots in which each vertex has shares. -/
def allShares : Check {roots : Table (List Nat) // ∀ w : z.Solution, ∀ v ∈ P.vertices, w.share v ∈ roots v} := do
  let roots := if z.shares then P.vertices.filter fun v => (P.point v).role = .root else []
  let measured := roots.map fun root => (root, Lengths.distances P z.lengths.feeds z.lengths.ofEdge [root])
  let ⟨nearer⟩ ← needAll measured (fun (root, d) => d root = 0 ∧ EachTrench P z.lengths.feeds fun e u v =>
    d v ≤ d u + z.lengths.ofEdge e)
    fun _ => "the distances are too long"
  return ⟨.ofFn P.points.size fun v =>
      let reach := z.lengths.reach v
      if z.hasShares v then (measured.filter fun (_, d) => reach.all (d v ≤ ·)).map (·.1) else [0],
    fun w v member => by
      simp only [Table.get_ofFn, (mem_upTo.1 member).2, if_true, Solution.share]
      split
      case isFalse => simp
      next has =>
        obtain ⟨shares, cables⟩ : z.shares ∧ 0 < P.cables v := by simpa [hasShares] using has
        have used := w.valid.needed_used z.site member (z.noRevenues shares v member cables)
        obtain ⟨inside, opened⟩ := w.routes.root_opened w.valid v member used
        have listed : (w.routes.root v, _) ∈ measured :=
          List.mem_map.2 ⟨w.routes.root v, by simp [roots, shares, inside, (w.valid.opened inside opened).1], rfl⟩
        refine List.mem_map.2
          ⟨_, List.mem_filter.2 ⟨listed, (Option.all_eq_true ..).2 fun R reach => decide_eq_true ?_⟩, rfl⟩
        have := w.routes.within_reach w.valid z.site member used reach
        have := w.routes.distance_le w.valid (nearer _ listed).2 v member used
        have := (nearer _ listed).1
        simp only at *; omega⟩

end Setting
end Cabletrench
