import Cabletrench.Advice.Paths
import Cabletrench.Bound.Groups

/-! Edmonds' algorithm for the cheapest arborescence, which gives its duals. -/
namespace Cabletrench

/-- An arc that costs `plus - minus`. -/
structure Offer where
  (tail head plus minus : Nat)
  deriving Inhabited

structure Arborescence where
  /-- The least cost into each vertex. -/
  base : Table Int
  groups : Groups
  /-- What is left of each cost. -/
  left : Array Nat

/-- The vertices that have become one group. `tops` are the largest of `Groups` within it. -/
private structure Cluster where
  (members entering tops : Array Nat)
  deriving Inhabited

private def Cluster.join (a b : Cluster) : Cluster :=
  ⟨a.members ++ b.members, a.entering ++ b.entering, a.tops ++ b.tops⟩

private def cheapest (arcs : Array Nat) (less : Nat → Nat → Bool) : Option Nat :=
  arcs[0]?.map (arcs.foldl fun best arc => if less arc best then arc else best)

/-- A group that cannot be entered pays `far`. Those that pay nothing are left out of the result. -/
def edmonds (size : Nat) (offers : Array Offer) : Arborescence := Id.run do
  let mut clusters : Table Cluster := .ofFn size fun v => ⟨#[v], #[], #[v]⟩
  for arc in [:offers.size] do
    clusters := clusters.modify offers[arc]!.head fun c => { c with entering := c.entering.push arc }
  let least : Table Offer := .ofFn size fun v =>
    let less (a b : Nat) : Bool := offers[a]!.plus + offers[b]!.minus < offers[b]!.plus + offers[a]!.minus
    (cheapest (clusters v).entering less).elim ⟨0, v, far, 0⟩ (offers[·]!)
  let mut left := offers.map fun o => o.plus + (least o.head).minus - (o.minus + (least o.head).plus)
  let mut groups : Groups := ⟨size, .ofFn size fun _ => 2 * size + 1, .blank size, .blank size⟩
  let mut clusterOf : Table Nat := .ofFn size id
  let mut rooted : Table Bool := .ofFn size (· = 0)
  let mut onWalk : Table Bool := .blank size
  for start in [1:size + 1] do
    let mut walk : List Nat := []
    let mut here := clusterOf start
    while !rooted here do
      (onWalk, walk) := (onWalk.set here true, here :: walk)
      let chosen := cheapest (clusters here).entering fun a b => left[a]! < left[b]!
      let price := chosen.elim far (left[·]!)
      if price > 0 then
        left := (clusters here).entering.foldl (·.modify · (· - price)) left
        let ⟨count, up, down, pay⟩ := groups
        let (g, tops) := (count + 1, (clusters here).tops)
        groups := ⟨g, (tops.foldl (·.set · g) up).set g (2 * size + 1), down.set g tops[0]!, pay.set g price⟩
        clusters := clusters.modify here ({ · with tops := #[g] })
      let next := chosen.elim 0 (clusterOf offers[·]!.tail)
      here := next
      if onWalk next && !rooted next then
        let cycle := next :: walk.takeWhile (· ≠ next)
        walk := walk.drop cycle.length
        let largest :=
          cycle.foldl (fun a b => if (clusters a).members.size < (clusters b).members.size then b else a) next
        for part in cycle.filter (· ≠ largest) do
          let own := clusters part
          clusterOf := own.members.foldl (·.set · largest) clusterOf
          clusters := (clusters.set part default).modify largest (·.join own)
        clusters := clusters.modify largest fun c =>
          { c with entering := c.entering.filter (clusterOf offers[·]!.tail ≠ largest) }
        here := largest
    rooted := walk.foldl (·.set · true) rooted
  return ⟨.ofFn size fun v => (least v).plus - (least v).minus, groups, left⟩

end Cabletrench
