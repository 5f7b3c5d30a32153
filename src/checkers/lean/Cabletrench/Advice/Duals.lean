import Cabletrench.Advice.Cables
import Cabletrench.Advice.Edmonds
import Cabletrench.Bound.Duals

/-! Works through a `bound` or a `price` as the format describes it, and hands over the duals to be checked. -/
namespace Cabletrench

structure Claim where
  tolls : List TollLine
  rootPrice : Nat
  (value cutoff : Int)

/-- The distances under the reduced costs from the source, and on to a terminal. -/
def ways (N : Node) (net : Network) (left : Array Nat) : Table Nat × Table Nat :=
  let real := net.links.toList.filter (·.arc.kind ≠ .unused)
  let hops := real.map fun link => ⟨link.arc.tail, link.head, left[link.index]!⟩
  let mayPay := real.any fun link => link.arc.dig < link.arc.rebate && N.isJunction link.head
  (shortest N.size [0] hops,
    if mayPay then .blank 0 else shortest N.size (N.vertices.filter (!N.isJunction ·)) (hops.map (·.back)))

def adviseBound (N : Node) (claim : Claim) (unit : Nat) (countsWays : Bool) (remove : Ids) : Check Duals := do
  let D := N.cableDistances
  let net := N.network D
  let lines ← N.placeTolls claim.tolls (net.links.foldl (fun all link => all.insert link.arc.id link.index) {})
  insist (lines.values.all fun line => !line.arePotentials || line.keys.all (D · < far))
    "a vertex that no cable reaches has a potential"
  let mut spread : Spread := ⟨0, .blank N.size, .blank net.links.size⟩
  let mut (behind, ahead) := (Frontier.new N.size, Frontier.new N.size)
  let mut refunds : Table Nat := .blank net.links.size
  -- By terminal: its f(k, k), and the potentials that bear it out.
  let mut path : Table Nat := .blank N.size
  let mut potentials : Table TollLine := .blank N.size
  let unused := Table.group (net.links.toList.filter (·.arc.kind = .unused)) (·.head)
  for k in N.vertices.filter (!N.isJunction ·) do
    let direct := N.cables k * D k
    spread := spread.takeUp (N.cables k) (lines k)
    refunds := spread.refund net (lines k) refunds
    let mut most := direct + far
    for link in unused k do
      most := min cap (direct + spread.potential k + spread.multiplier link.index)
      refunds := refunds.set link.index most
    -- With no tolls, a shortest path has no detour.
    let limit := if (lines k).keys.isEmpty ∧ D k < far then 0 else most - direct
    behind := spread.searchBack net k (fun f => min limit (f.dist 0)) behind
    path := path.set k (min most (direct + min limit (behind.dist 0)))
    potentials := potentials.set k (behind.potentials (path k - direct) ahead.dist)
    spread := spread.putDown (lines k)
  let tree := edmonds N.size (net.links.map fun link => ⟨link.arc.tail, link.head,
    link.arc.dig + (if link.arc.kind = .opening then claim.rootPrice else 0), link.arc.rebate + refunds link.index⟩)
  let duals : Duals :=
    { D, potentials := {}, rootPrice := claim.rootPrice, groups := tree.groups, before := {}, after := {}
      standIns := none
      base := .ofFn N.size fun v => tree.base v + path v }
  let gap := if remove.isEmpty then 0 else gapTo unit (duals.value N) claim.cutoff
  let (before, after) := if countsWays ∧ gap > 0 then ways N net tree.left else ({}, {})
  for k in N.vertices.filter (fun k => gap > 0 && !N.isJunction k) do
    -- The lost arcs that the paths must justify, each with the least length of a path that it ends.
    let doubtful := (net.into k).filterMap fun link =>
      let missing := gap - tree.left[link.index]! - before link.arc.tail - after k
      if missing > 0 ∧ remove.contains link.arc.id then some (link, path k + missing - N.cables k * D k) else none
    if doubtful.isEmpty then continue
    spread := spread.takeUp (N.cables k) (lines k)
    let radius :=
      doubtful.foldl (fun radius (link, least) => if spread.length link < least then max radius least else radius) 0
    if radius > 0 then
      behind := spread.searchBack net k (fun _ => radius) behind
      ahead := spread.searchAhead net behind.dist radius ahead
      for (link, least) in doubtful do
        insist (least ≤ ahead.dist link.arc.tail + spread.length link) s!"removing arc {link.arc.id} is not justified"
      potentials := potentials.set k (behind.potentials radius ahead.dist)
    spread := spread.putDown (lines k)
  return { duals with potentials := byVertex N.size potentials, before, after }

def advisePrice (N : Node) (claim : Claim) (unit : Nat) (d : Table Nat) (floor : Table Int) (kept : Arc → Bool) :
    Check Duals := do
  insist (claim.tolls.all (·.arePotentials)) "it takes no multipliers"
  let tolls : Tolls := ⟨d, byVertex N.size (← N.placeTolls claim.tolls {}), claim.rootPrice⟩
  let standIns := N.vertices.map fun j =>
    let cost := floor j + N.cables j * d j + tolls.potential j j
    (⟨0, j, cost.toNat, (-cost).toNat⟩ : Offer)
  let listed := N.vertices.flatMap fun j =>
    let payers := tolls.payers N j
    ((N.into j).filter kept).map fun a =>
      (⟨a.tail, j, tolls.gross N j a, a.rebate + tolls.refund j a payers (tolls.potential · a.tail)⟩ : Offer)
  let tree := edmonds N.size (standIns ++ listed).toArray
  let duals : Duals :=
    { tolls with base := tree.base, groups := tree.groups, before := {}, after := {}
                 standIns := some (.ofFn N.size (tree.left[· - 1]!)) }
  let gap := gapTo unit (duals.value N) claim.cutoff
  insist ((tree.left.extract 0 N.size).all (gap ≤ ·)) "removing the arcs that are not listed is not justified"
  return duals

end Cabletrench
