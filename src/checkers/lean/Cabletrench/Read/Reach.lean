import Cabletrench.Reductions.Contract
import Cabletrench.Read.Number

/-! The format lets a cable pass its reach by a rounding error, and the theorem has no rounding. -/
namespace Cabletrench.Read

/-- Each reach of the `Problem` is the table's times this. So the bound holds for all layouts within the table's. -/
def reachAllowed : Rat := (nearestDouble 1000000000002 1000000000000).getD 1

/-- Holds the layout to the format's rule as well, which adds up doubles and allows half as much. -/
def checkReach (P : Problem) (L : Layout) : Check Unit := do
  if P.points.all (·.reach.isNone) then return
  let allowed := (nearestDouble 1000000000001 1000000000000).getD 1
  let mut length : Table Rat := .blank P.points.size
  for v in topDown P.vertices L.parent do
    let .trench e u := L.feed v | continue
    let own ← nearest (length u + (P.edge e).cable) "the length of a cable"
    length := length.set v own
    if let some reach := (P.point v).reach then
      insist ((nearest (reach / reachAllowed * allowed) "").toOption.all (own ≤ ·))
        s!"the cable of vertex {v} is beyond its reach"

end Cabletrench.Read
