import Cabletrench.Duals.Choices

/-! A row: an inequality on the choices, the loads, the shares and the detours of a solution. -/
namespace Cabletrench
variable {P : Problem} {z : Setting P}

/-- The duals of rows on detours are divided by this. -/
def lengthUnit : Int := 2 ^ 32

structure Inequality where
  side : Int
  /-- It has terms only on arcs that it `applies` to, into vertices that it `touches`. -/
  touches : Nat → Bool
  applies : Way → Bool
  term : Way → Choice → Int
  /-- The factor of an arc's load. -/
  slope : Way → Int := fun _ => 0
  /-- The term of a vertex's share in a root, and what it adds to the price of a vertex's detour. -/
  share : Nat → Nat → Int := fun _ _ => 0
  detourPrice : Nat → Int := fun _ => 0
  /-- Most rows have those two for one vertex at most, which spares the others a look at the row. -/
  owner : Option Nat := some 0
  owned : ∀ k ∈ owner, ∀ v ≠ k, detourPrice v = 0 ∧ ∀ root, share v root = 0 := by simp +contextual

namespace Inequality

def atVertex (r : Inequality) (w : z.Solution) (v : Nat) : Int :=
  (if r.touches v ∧ r.applies (w.way v) then r.term (w.way v) (w.choice v) + r.slope (w.way v) * w.L.load v else 0)
  + r.share v (w.share v)

def Holds (r : Inequality) (w : z.Solution) : Prop :=
  lengthUnit * r.side + (∑ v ∈ P.vertices, r.detourPrice v * w.routes.theta v)
    ≤ lengthUnit * sum P.vertices (r.atVertex w)

theorem holds_plain {w : z.Solution} {side : Int} {touches : Nat → Bool} {applies : Way → Bool}
    {term : Way → Choice → Int}
    (h : side ≤ ∑ v ∈ P.vertices, if touches v ∧ applies (w.way v) then term (w.way v) (w.choice v) else 0) :
    Holds { side, touches, applies, term } w := by
  unfold Holds atVertex
  simp only [Int.zero_mul, sum_zero, Int.add_zero, lengthUnit]
  omega

end Inequality

/-- A row that every solution meets. -/
abbrev Setting.Law (z : Setting P) := {r : Inequality // ∀ w : z.Solution, r.Holds w}

/-- At most `most` of the arcs are taken. -/
@[inline] def Setting.atMost (z : Setting P) (most : Nat) (touches : Nat → Bool) (applies : Way → Bool)
    (holds : ∀ w : z.Solution, (∑ v ∈ P.vertices, if applies (w.way v) then 1 else 0) ≤ most) : z.Law :=
  ⟨{ side := -most, touches, applies, term := fun _ _ => -1 }, fun w => Inequality.holds_plain <| by
    have count := Int.ofNat_le.2 (holds w)
    rw [sum_toInt] at count
    refine Int.le_trans (Int.neg_le_neg count) ?_
    rw [sum_hom (fun a : Int => -a) rfl (by omega)]
    exact sum_le_sum fun v _ => by grind⟩

theorem count_le_one {n : Nat} {p : Nat → Prop} [DecidablePred p]
    (once : ∀ v ∈ upTo n, ∀ u ∈ upTo n, p v → p u → v = u) : (∑ v ∈ upTo n, if p v then 1 else 0) ≤ 1 := by
  by_cases some : ∃ u ∈ upTo n, p u
  · obtain ⟨u, member, is⟩ := some
    refine Nat.le_trans (sum_le_sum (g := fun v => if v = u then 1 else 0) fun v inside => ?_) ?_
    · have := once v inside u member; clear once; grind
    · rw [sum_single (nodup_upTo n) u fun _ => 1]; split <;> omega
  · rw [sum_eq_zero fun v member => if_neg fun is => some ⟨v, member, is⟩]; omega

/-- Each item is taken by at most one vertex, and one is not taken at all. -/
theorem count_lt {ι : Type} {n : Nat} {items : List ι} (takes : Nat → ι → Bool)
    (once : ∀ i ∈ items, ∀ v ∈ upTo n, ∀ u ∈ upTo n, takes v i → takes u i → v = u)
    (notAll : ¬∀ i ∈ items, ∃ v ∈ upTo n, takes v i) :
      (∑ v ∈ upTo n, if items.any (takes v) then 1 else 0) ≤ items.length - 1 := by
  obtain ⟨i, listed, never⟩ : ∃ i ∈ items, ∀ v ∈ upTo n, takes v i = false := by simpa using notAll
  have length : (∑ _i ∈ items, 1) = items.length := by clear listed once notAll; induction items <;> simp_all <;> omega
  have fewer := sum_lt_sum (f := fun i => ∑ v ∈ upTo n, if takes v i then 1 else 0) (g := fun _ => 1) listed
    (by rw [sum_eq_zero fun v member => by simp [never v member]]; omega) fun i listed => count_le_one (once i listed)
  rw [sum_swap, length] at fewer
  refine Nat.le_trans (sum_le_sum fun v _ => ?_) (Nat.le_sub_one_of_lt fewer)
  split
  next any =>
    obtain ⟨i, listed, is⟩ := List.any_eq_true.1 any
    exact Nat.le_trans (by simp [is]) (le_sum listed (by simp))
  next => omega

/-- A sum is not negative if only one term can be, and another makes up for it. -/
theorem sum_nonneg_of_pair {n x y : Nat} {f : Nat → Int} (first : x ∈ upTo n) (second : y ∈ upTo n)
    (h : ∀ v ∈ upTo n, 0 ≤ f v + (if v = x then 1 else 0) + if v = y then -1 else 0) : 0 ≤ sum (upTo n) f := by
  have := sum_le_but_two (f := fun _ => 0) first 1 (-1) (.inl second) h
  rw [sum_zero] at this; omega

def Problem.needVertex (P : Problem) (v : Nat) : Check (Fact (v ∈ P.vertices)) := need _ s!"there is no vertex {v}"

/-- The head, the edge and the tail of a trench arc. -/
structure Trench where
  (head edge tail : Nat)

@[inline] def Trench.isWay (t : Trench) (way : Way) : Bool :=
  way.head == t.head && match way.feed with | .trench e u => e == t.edge && u == t.tail | _ => false

theorem Trench.isWay_iff (t : Trench) (w : z.Solution) (v : Nat) :
    t.isWay (w.way v) ↔ v = t.head ∧ w.L.feed v = .trench t.edge t.tail := by
  cases feed : w.L.feed v <;> simp [isWay, feed]

def Setting.findTrench (z : Setting P) (id : Nat) : Check Trench := do
  let (v, .trench e u) ← z.site.findArc id | refuse s!"arc {id} is no trench"
  return ⟨v, e, u⟩

end Cabletrench
