import Cabletrench.Read.Header

/-! Puts a verdict into words. -/
namespace Cabletrench.Command

/-- `digits / 10^places`, with no needless zeros. -/
def pointed (digits : Int) (places : Nat) : String :=
  let fraction := toString (digits.natAbs % 10 ^ places + 10 ^ places) |>.drop 1 |>.dropEndWhile '0'
  s!"{if digits < 0 then "-" else ""}{digits.natAbs / 10 ^ places}{if fraction.isEmpty then "" else "."}{fraction}"

/-- To so many significant digits, or to a whole number if that has more. -/
def rounded (round : Rat → Int) (significant : Nat) (x : Rat) : String :=
  let isEnough (places : Nat) := 10 ^ (significant - 1) * x.den ≤ x.num.natAbs * 10 ^ places
  let places := ((List.range (significant + x.den.log2 + 1)).find? isEnough).getD 0
  pointed (round (x * (10 ^ places : Nat))) places

/-- The status follows from the two numbers of the theorem, and not from what the proof calls itself. -/
def status (cost bound : Rat) : String :=
  if bound = cost then "exact"
  else if (cost - bound) * 10 ^ 9 ≤ cost then "optimal"
  else s!"gap {rounded Rat.ceil 3 (100 * (cost - max bound 0) / cost)}%"

/-- The cost is rounded up and the bound down, so that the words are true as well. -/
def wording (header : Read.Header) (verdict : Verdict) : String :=
  let proven := match verdict with
    | .noLayout => "no layout meets the limits"
    | .layout _ cost bound =>
      s!"cost {rounded Rat.ceil 15 cost}, bound {rounded Rat.floor 15 bound}, {status cost bound}"
  let looser :=
    if header.problem.noCrossings ∧ header.version < 3 then "; strings may cross, as before version 3" else ""
  s!"{header.prices}{header.problem.maxRoots.elim "" (s!", max roots {·}")}: {proven}{header.options}{looser}"

end Cabletrench.Command
