import Cabletrench.Basic.Check
import Cabletrench.Basic.Rounding

/-! A decimal number stands for the double nearest to it. That is worked out exactly, with no floating point. -/
namespace Cabletrench.Read

private def tens : Array Nat := (Array.range 32).map (10 ^ ·)
private def ten (k : Nat) : Nat := if h : k < tens.size then tens[k] else 10 ^ k

/-- `digits / 2^k`, which is in lowest terms once one of the two is odd. -/
private def dyadic (digits : Nat) : Nat → Rat
  | 0 => digits
  | k + 1 =>
    if odd : digits % 2 = 1 then
      have power := two_eq (k + 1)
      ⟨digits, two (k + 1), by simp [power],
        power ▸ Nat.Coprime.pow_right _ (by rw [Nat.Coprime, Nat.gcd_comm, Nat.gcd_rec]; simp [odd])⟩
    else dyadic (digits / 2) k

/-- Carries a division on for more `bits`. Each `stride` of them stays in a machine word, if the numbers are short. -/
private partial def divideOn (below stride bits quotient rest : Nat) : Nat × Nat :=
  if bits = 0 then (quotient, rest) else
  let factor := two (min stride bits)
  divideOn below stride (bits - stride) (quotient * factor + rest * factor / below) (rest * factor % below)

/-- The double nearest to a fraction, and of two the one with an even last digit. `none` if that is infinite. -/
def nearestDouble (above below : Nat) : Option Rat :=
  if above = 0 then some 0 else
  -- The quotient is taken to 55 or 56 bits, or to two bits beyond the last that a double has.
  let exponent : Int := max (above.log2 - below.log2 - 55) (-1076)
  let below := below * two exponent.toNat
  let (long, remainder) := divideOn below (max 8 (62 - below.log2)) (-exponent).toNat (above / below) (above % below)
  let spare := if long < two 55 then 2 else 3
  let (digits, rest, half) := (long >>> spare, long % two spare, two (spare - 1))
  let roundsUp := half < rest ∨ rest = half ∧ (digits % 2 = 1 ∨ remainder ≠ 0)
  let (digits, exponent) := (if roundsUp then digits + 1 else digits, exponent + spare)
  if exponent < 0 then some (dyadic digits exponent.natAbs)
  else if digits.log2 + exponent.natAbs < 1024 then some (digits * two exponent.natAbs : Nat) else none

/-- The double nearest to a number that is not negative. -/
def nearest (x : Rat) (what : String) : Check Rat :=
  Subtype.val <$> found (nearestDouble x.num.toNat x.den) s!"{what} is too large"

@[inline] def byteAt (bytes : ByteArray) (i : Nat) : UInt8 := if h : i < bytes.size then bytes[i] else 0

@[inline] def isDigit (byte : UInt8) : Bool := 48 ≤ byte && byte ≤ 57

partial def digitsEnd (bytes : ByteArray) (i : Nat) : Nat :=
  if isDigit (byteAt bytes i) then digitsEnd bytes (i + 1) else i

partial def digitsValue (bytes : ByteArray) (i stop before : Nat) : Nat :=
  if i < stop then digitsValue bytes (i + 1) stop (before * 10 + ((byteAt bytes i).toNat - 48)) else before

/-- Where a file starts, after any byte order mark. -/
def afterMark (bytes : ByteArray) : Nat := if bytes.extract 0 3 == "\uFEFF".toUTF8 then 3 else 0

def text (bytes : ByteArray) : String := (String.fromUTF8? bytes).getD ""

/-- Whether it could break a line or steer a terminal. -/
def isHidden (c : Char) : Bool :=
  [(0, 0x1f), (0x7f, 0xa0), (0xad, 0xad), (0x61c, 0x61c), (0x200b, 0x200f), (0x2028, 0x202f), (0x205f, 0x206f),
    (0xfeff, 0xfeff)].any
    fun (first, last) => first ≤ c.toNat ∧ c.toNat ≤ last

/-- With the escapes of JSON for those. -/
def spell (name : String) : String := name.foldl (init := "") fun spelled c =>
  if isHidden c then spelled ++ "\\u" ++ String.ofList ((Nat.toDigits 16 c.toNat).leftpad 4 '0') else spelled.push c

def quoted (name : String) : String := s!"'{spell (name.take 40).toString}'"

def decimal (bytes : ByteArray) : Check Rat := do
  let signed i := if byteAt bytes i = '-'.toUInt8 ∨ byteAt bytes i = '+'.toUInt8 then i + 1 else i
  let start := signed 0
  let point := digitsEnd bytes start
  let fraction := if byteAt bytes point = '.'.toUInt8 then point + 1 else point
  let stop := digitsEnd bytes fraction
  let hasPower := byteAt bytes stop = 'e'.toUInt8 ∨ byteAt bytes stop = 'E'.toUInt8
  let power := if hasPower then signed (stop + 1) else stop
  insist ((start < point ∨ fraction < stop) ∧ digitsEnd bytes power = bytes.size ∧ (hasPower → power < bytes.size)
    ∧ bytes.size ≤ 2000)
    s!"{quoted (text bytes)} is not a number"
  let digits := digitsValue bytes fraction stop (digitsValue bytes start point 0)
  -- With at most 2,000 digits, any greater power gives 0 or infinity too.
  let size : Int := min (digitsValue bytes power bytes.size 0) 5000
  let exponent := (if byteAt bytes (stop + 1) = '-'.toUInt8 then -size else size) - (stop - fraction : Nat)
  let ⟨value, _⟩ ← found (nearestDouble (digits * ten exponent.toNat) (ten (-exponent).toNat))
    s!"{quoted (text bytes)} is too large"
  return if byteAt bytes 0 = '-'.toUInt8 then -value else value

def whole (x : Rat) (least : Nat) (what : String) : Check Nat := do
  insist (x.den = 1 ∧ least ≤ x.num) s!"{what} must be a whole number from {least}"
  return x.num.toNat

def thousandths (x : Rat) (what : String) : Check Nat := do
  let k := (x * 1000 + 1 / 2).floor.toNat
  insist (k ≤ 10 ^ 15 ∧ nearestDouble k 1000 = some x) s!"{what} must be a whole number of thousandths, up to 10^12"
  return k

end Cabletrench.Read
