/-! Whole numbers: every cost is a multiple of the unit, so a bound may be rounded up to one. -/
namespace Cabletrench

private def twos : Array Nat := (Array.range 1200).map (2 ^ ·)

/-- `2 ^ k`, which Lean would work out in a large number each time. -/
def two (k : Nat) : Nat := if h : k < twos.size then twos[k] else 2 ^ k

theorem two_eq (k : Nat) : two k = 2 ^ k := by unfold two; split <;> simp [twos]

/-- The cables of a vertex cost no more at a shorter distance. -/
theorem cables_mono (q : Nat) {a b : Int} (h : a ≤ b) : q * a ≤ q * b :=
  Int.mul_le_mul_of_nonneg_left h (by omega)

/-- The least multiple of `unit` from `x` on. -/
def up (unit : Nat) (x : Int) : Int := -(-x / unit * unit)

theorem up_le {unit : Nat} {x y : Int} (positive : 0 < unit) (whole : (unit : Int) ∣ y)
    (h : x ≤ y) : up unit x ≤ y := by
  obtain ⟨k, rfl⟩ := whole
  have : -k ≤ -x / unit := (Int.le_ediv_iff_mul_le (by omega)).2 (by grind)
  have := cables_mono unit this
  grind [up]

/-- How much more than `bound` it takes to round up to `cutoff`. -/
def gapTo (unit : Nat) (bound cutoff : Int) : Nat := (up unit cutoff - unit + 1 - bound).toNat

/-- What passes `bound` by the gap costs the cutoff. -/
theorem cutoff_le {unit : Nat} {bound cutoff x : Int} (positive : 0 < unit) (whole : (unit : Int) ∣ x)
    (h : bound + gapTo unit bound cutoff ≤ x) : cutoff ≤ x := by
  obtain ⟨k, rfl⟩ := whole
  have := Int.ediv_mul_le (-cutoff) (b := unit) (by omega)
  have : -(-cutoff / unit) - 1 < k := Int.lt_of_mul_lt_mul_left (a := unit) (by grind [gapTo, up]) (by omega)
  have := cables_mono unit (a := -(-cutoff / unit)) (b := k) (by omega)
  grind

end Cabletrench
