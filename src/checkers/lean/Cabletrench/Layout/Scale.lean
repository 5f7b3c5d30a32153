import Cabletrench.Basic.Rounding
import Cabletrench.Layout.Sums

/-! Rounding costs down to whole numbers. -/
namespace Cabletrench

structure Scale where
  factor : Rat
  unit : Nat
  positive : 0 < factor

def Scale.of (exponent : Int) (unit : Nat) : Scale := ⟨2 ^ exponent, unit, Rat.zpow_pos (by decide)⟩

namespace Scale
variable (s : Scale)

/-- `a * b / (c * d)`. Where `a` and `d` are powers of 2 one cancels, and the rest often fits in a machine word. -/
@[inline] def quotient (a b c d : Nat) : Nat :=
  let common := min a d
  if a % common = 0 ∧ d % common = 0 then a / common * b / (c * (d / common)) else a * b / (c * d)

theorem quotient_eq (a b c d : Nat) : quotient a b c d = a * b / (c * d) := by
  simp only [quotient]
  generalize min a d = common
  split
  next divides =>
    obtain ⟨a, rfl⟩ := Nat.dvd_of_mod_eq_zero divides.1
    obtain ⟨d, rfl⟩ := Nat.dvd_of_mod_eq_zero divides.2
    rcases Nat.eq_zero_or_pos common with rfl | positive
    · simp
    rw [Nat.mul_div_cancel_left _ positive, Nat.mul_div_cancel_left _ positive, Nat.mul_assoc, Nat.mul_left_comm c,
      Nat.mul_div_mul_left _ _ positive]
  next => rfl

/-- The scaled product, rounded down. It takes no greatest common divisor, as a product of fractions would. -/
def floor (price weight : Rat) : Nat :=
  if price.num = 0 then 0
  else quotient s.factor.num.natAbs (price.num.natAbs * weight.num.natAbs) (s.factor.den * price.den) weight.den

def whole (price weight : Rat) : Nat := min (s.floor price weight) cap / s.unit * s.unit

theorem le_floor {price weight : Rat} (one : 0 ≤ price) (other : 0 ≤ weight) (k : Nat) :
    k ≤ s.floor price weight ↔ k ≤ s.factor * price * weight := by
  have numerator (x : Rat) : (x.num : Rat) = x * x.den := by
    have := Rat.div_mul_cancel (a := x.num) (b := x.den) (by simp [x.den_nz])
    rw [← Rat.mkRat_eq_div, Rat.mkRat_self] at this
    exact this.symm
  have below : 0 < s.factor.den * price.den * weight.den :=
    Nat.mul_pos (Nat.mul_pos s.factor.den_pos price.den_pos) weight.den_pos
  have above := Int.mul_nonneg (Int.mul_nonneg (Rat.num_nonneg.2 (Rat.le_of_lt s.positive)) (Rat.num_nonneg.2 one))
    (Rat.num_nonneg.2 other)
  have plain : s.floor price weight = (s.factor.num * price.num * weight.num).toNat /
      (s.factor.den * price.den * weight.den) := by
    rw [floor, quotient_eq, ← Nat.mul_assoc, ← Int.natAbs_mul, ← Int.natAbs_mul]
    split
    · simp [*]
    · congr 1; omega
  have product : ((s.factor.num * price.num * weight.num : Int) : Rat)
      = s.factor * price * weight * (s.factor.den * price.den * weight.den : Nat) := by
    push_cast; rw [numerator, numerator, numerator]; clear numerator plain; grind
  rw [plain, Nat.le_div_iff_mul_le below, Int.le_toNat above, ← Rat.intCast_le_intCast, product, Rat.intCast_natCast,
    Rat.natCast_mul]
  exact ⟨(Rat.le_of_mul_le_mul_right · (Rat.natCast_pos.2 below)),
    (Rat.mul_le_mul_of_nonneg_right · Rat.natCast_nonneg)⟩

theorem whole_le {price weight : Rat} (one : 0 ≤ price) (other : 0 ≤ weight) :
    s.whole price weight ≤ s.factor * price * weight :=
  (s.le_floor one other _).1 (Nat.le_trans (Nat.div_mul_le_self ..) (Nat.min_le_left ..))

theorem whole_mono {p q weight : Rat} (one : 0 ≤ p) (other : 0 ≤ weight) (h : p ≤ q) :
    s.whole p weight ≤ s.whole q weight := by
  have : s.floor p weight ≤ s.floor q weight := (s.le_floor (Rat.le_trans one h) other _).2 <|
    Rat.le_trans ((s.le_floor one other _).1 (Nat.le_refl _))
      (Rat.mul_le_mul_of_nonneg_right (Rat.mul_le_mul_of_nonneg_left h (Rat.le_of_lt s.positive)) other)
  exact Nat.mul_le_mul_right _ (Nat.div_le_div_right (by omega))

theorem unit_dvd (price weight : Rat) : s.unit ∣ s.whole price weight := Nat.dvd_mul_left ..

variable (P : Problem)

def cable (e : Edge) : Nat := s.whole P.cablePrice e.cable

def plainTrench (e : Edge) (cables : Nat) : Nat :=
  s.whole ((if e.drop then P.dropPrice else P.trenchPrice).price cables) e.trench

/-- The t of a trench with so many cables. -/
def trench (e : Edge) (cables : Nat) : Nat :=
  s.plainTrench P e cables + s.whole (if e.ducted then 0 else P.sizeCost.price cables) e.cable

/-- The prices for so many cables, which are worked out once for all edges. -/
structure _root_.Cabletrench.Size where
  cables : Nat
  (trench drop sizeCost : Rat)

def _root_.Cabletrench.Problem.size (cables : Nat) : Size :=
  ⟨cables, P.trenchPrice.price cables, P.dropPrice.price cables, P.sizeCost.price cables⟩

def trenchOfSize (e : Edge) (size : Size) : Nat :=
  s.whole (if e.drop then size.drop else size.trench) e.trench + s.whole (if e.ducted then 0 else size.sizeCost) e.cable

theorem trenchOfSize_eq (e : Edge) (cables : Nat) : s.trenchOfSize e (P.size cables) = s.trench P e cables := by
  cases h : e.drop <;> simp [trenchOfSize, trench, plainTrench, Problem.size, h]

/-- What it costs to feed `v` in this way with so many cables, apart from the cables. -/
def fixed (v : Nat) (cables : Nat) : Feed → Nat
  | .unused => s.whole 1 ((P.point v).revenue.getD 0)
  | .opened => s.whole 1 (P.point v).openingCost
  | .trench e _ => s.trench P (P.edge e) cables

def perCable : Feed → Nat
  | .trench e _ => s.cable P (P.edge e)
  | _ => 0

/-- A layout's cost in whole numbers. -/
def cost (L : Layout) : Nat :=
  ∑ v ∈ P.vertices, (s.fixed P v (L.load v) (L.feed v) + L.load v * s.perCable P (L.feed v))

theorem unit_dvd_fixed (v load : Nat) (feed : Feed) : s.unit ∣ s.fixed P v load feed := by
  cases feed <;> simp [fixed, trench, plainTrench, unit_dvd, Nat.dvd_add]

theorem unit_dvd_perCable (feed : Feed) : s.unit ∣ s.perCable P feed := by
  cases feed <;> simp [perCable, cable, unit_dvd]

variable {P} (site : Site P) {L : Layout}
include site

private theorem prices (e : Edge) (cables : Nat) : 0 ≤ (if e.drop then P.dropPrice else P.trenchPrice).price cables
    ∧ 0 ≤ if e.ducted then 0 else P.sizeCost.price cables := by
  obtain ⟨_, trench, drop, size⟩ := site.prices
  constructor <;> split <;> simp [trench.price, drop.price, size.price]

theorem trench_mono {e c d : Nat} (inside : e < P.edges.size) (h : c ≤ d) :
    s.trench P (P.edge e) c ≤ s.trench P (P.edge e) d :=
  Nat.add_le_add (s.whole_mono (prices site _ c).1 (site.weights inside).2 (Tariff.price_mono _ h))
    (s.whole_mono (prices site _ c).2 (site.weights inside).1 (by split <;> simp [Tariff.price_mono _ h]))

theorem trench_le {e : Nat} (inside : e < P.edges.size) (cables : Nat) :
    s.trench P (P.edge e) cables ≤ s.factor * P.digging (P.edge e) cables := by
  have one := s.whole_le (prices site (P.edge e) cables).1 (site.weights inside).2
  have other := s.whole_le (prices site (P.edge e) cables).2 (site.weights inside).1
  rw [trench, plainTrench, Problem.digging, Rat.natCast_add, Rat.mul_add, ← Rat.mul_assoc, ← Rat.mul_assoc]
  exact Summable.add_le_add one other

/-- The cables in each trench cost as much as those of each terminal along its path. -/
theorem cost_le (valid : P.Valid L) : s.cost P L ≤ s.factor * P.cost L := by
  let level v : Rat := if v = 0 ∨ L.feed v = .unused then 0 else s.factor * P.cablePrice * L.length v
  have parts := valid.loads.by_parts_rat valid level (by simp [level])
  suffices (s.cost P L : Rat) + (∑ v ∈ P.vertices, P.cables v * level v)
      ≤ s.factor * P.cost L + ∑ v ∈ P.vertices, L.load v * (level v - level (L.parent v)) by grind
  rw [cost, Problem.cost, mul_sum_rat, sum_hom (fun a : Nat => (a : Rat)) rfl (by simp), ← sum_add, ← sum_add]
  refine sum_le_sum fun v member => ?_
  clear parts
  have inner := Nat.ne_of_gt (mem_upTo.1 member).1
  obtain ⟨opening, revenue, _⟩ := site.points v member
  cases feed : L.feed v with
  | unused =>
    simpa [fixed, perCable, level, feed, Layout.parent, Rat.sub_self, Rat.add_zero]
      using s.whole_le (price := 1) (by decide) revenue
  | opened =>
    simpa [fixed, perCable, level, feed, Layout.parent, (valid.opened member feed).2.1, Rat.sub_self, Rat.add_zero]
      using s.whole_le (price := 1) (by decide) opening
  | trench e u =>
    have t := valid.trench member feed
    have := s.trench_le site t.edge (L.load v)
    have := Rat.mul_le_mul_of_nonneg_left (s.whole_le site.prices.1 (site.weights t.edge).1)
      (Rat.natCast_nonneg (a := L.load v))
    simp only [fixed, perCable, cable, level, feed, Layout.parent, inner, t.used, Nat.ne_of_gt (mem_upTo.1 t.inside).1,
      t.length, Problem.cables, reduceCtorEq, or_self, if_false, Rat.natCast_add, Rat.natCast_mul]
    grind

end Scale

/-- No layout costs less than `bound`, on this scale. -/
def Problem.AtLeast (P : Problem) (s : Scale) (bound : Int) : Prop := ∀ L, P.Valid L → bound ≤ s.factor * P.cost L

theorem Site.atLeast_zero {P : Problem} (site : Site P) (s : Scale) : P.AtLeast s 0 :=
  fun _ valid => Rat.le_trans Rat.natCast_nonneg (s.cost_le site valid)

theorem Problem.AtLeast.max {P : Problem} {s : Scale} {a b : Int} (one : P.AtLeast s a) (other : P.AtLeast s b) :
    P.AtLeast s (max a b) := by
  rw [Int.max_def]; split <;> assumption

theorem Problem.AtLeast.mono {P : Problem} {s : Scale} {a b : Int} (h : P.AtLeast s b) (less : a ≤ b) : P.AtLeast s a :=
  fun L valid => Rat.le_trans (Rat.intCast_le_intCast.2 less) (h L valid)

theorem Problem.AtLeast.unscaled {P : Problem} {s : Scale} {b : Int} (h : P.AtLeast s b) {L : Layout}
    (valid : P.Valid L) : b / s.factor ≤ P.cost L :=
  Rat.le_of_mul_le_mul_right
    (by rw [Rat.div_mul_cancel (Rat.ne_of_gt s.positive), Rat.mul_comm]; exact h L valid) s.positive

theorem Problem.AtLeast.rescaled {P : Problem} {s : Scale} {b : Int} (h : P.AtLeast s b) (t : Scale) :
    P.AtLeast t (t.factor * (b / s.factor)).floor :=
  fun _ valid =>
    Rat.le_trans (Rat.floor_le _) (Rat.mul_le_mul_of_nonneg_left (h.unscaled valid) (Rat.le_of_lt t.positive))

end Cabletrench
