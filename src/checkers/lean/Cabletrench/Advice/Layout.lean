import Cabletrench.Layout.Feeds
import Cabletrench.Layout.Scale
import Cabletrench.Reductions.Contract

/-! The layout that an `end` step lists, with its depths, loads and lengths. -/
namespace Cabletrench
variable {P : Problem}

def Site.adviseLayout (site : Site P) (arcs : Array Nat) : Check Layout := do
  let n := P.points.size
  let mut feed : Table Feed := .blank n
  for id in arcs do
    let (v, own) ← site.findArc id
    insist (own ≠ .unused) s!"arc {id} is neither a trench nor an opening"
    insist (feed v = .unused) s!"the layout enters vertex {v} twice"
    feed := feed.set v own
  let parent v := (feed v).tail
  let order := topDown P.vertices parent
  insist (order.size = n ∧ order.all fun v => parent v = 0 ∨ feed (parent v) ≠ .unused)
    "part of the layout hangs on no root"
  let mut length : Table Rat := .blank n
  let mut depth : Table Nat := .blank n
  for v in order do
    if let .trench e u := feed v then
      length := length.set v (length u + (P.edge e).cable)
      depth := depth.set v (depth u + 1)
  let load := order.foldr (fun v load => let own := load v; load.modify (parent v) (· + own)) (Table.ofFn n P.cables)
  return ⟨feed, depth, load, length⟩

/-- The K of the format: the layout's cost with each product rounded up. -/
def Scale.roundedUp (s : Scale) (P : Problem) (L : Layout) : Check Int := do
  let products : List (Nat × Rat) := P.vertices.flatMap fun v => match L.feed v with
    | .unused => [(1, (P.point v).revenue.getD 0)]
    | .opened => [(1, (P.point v).openingCost)]
    | .trench e _ =>
      let (edge, size) := (P.edge e, P.size (L.load v))
      [(1, (if edge.drop then size.drop else size.trench) * edge.trench),
       (if edge.ducted then 0 else 1, size.sizeCost * edge.cable), (L.load v, P.cablePrice * edge.cable)]
  let scaled := (products.filter (0 < ·.1)).map fun (times, product) => (times, (s.factor * product).ceil)
  insist (scaled.all (·.2 < 2 ^ 62)) "a cost of the layout is beyond 2^62 at this exponent"
  return ∑ each ∈ scaled, each.1 * each.2

end Cabletrench
