/-!
Lean keeps an `Int` in a machine word up to 2^31, and a `Nat` up to 2^63. So a hot loop takes a signed cost as
two of those.
-/
namespace Cabletrench

structure Signed where
  (plus minus : Nat)

namespace Signed

def toInt (x : Signed) : Int := x.plus - x.minus

def of (x : Int) : Signed := ⟨x.toNat, (-x).toNat⟩

@[inline] def add (x y : Signed) : Signed := ⟨x.plus + y.plus, x.minus + y.minus⟩

@[inline] def lesser (x y : Signed) : Signed := if x.plus + y.minus ≤ y.plus + x.minus then x else y

@[inline] def product (large : Nat) (small : Int) : Signed :=
  if 0 ≤ small then ⟨large * small.natAbs, 0⟩ else ⟨0, large * small.natAbs⟩

@[simp] theorem toInt_of (x : Int) : (of x).toInt = x := by simp only [toInt, of]; omega

@[simp] theorem toInt_add (x y : Signed) : (x.add y).toInt = x.toInt + y.toInt := by simp only [toInt, add]; omega

@[simp] theorem toInt_lesser (x y : Signed) : (x.lesser y).toInt = min x.toInt y.toInt := by
  simp only [toInt, lesser]; split <;> omega

@[simp] theorem toInt_product (large : Nat) (small : Int) : (product large small).toInt = large * small := by
  unfold product toInt
  split
  · simp [Int.natAbs_of_nonneg ‹_›]
  · simp [show (small.natAbs : Int) = -small by omega, Int.mul_neg]

end Signed
end Cabletrench
