import Cabletrench.Read.Geometry
import Cabletrench.Read.Graph
import Cabletrench.Read.Json

/-! The problem that a table and the options of a proof make together. This reading is trusted too. -/
namespace Cabletrench.Read

abbrev Members := String → Option Json

/-- Reads a member, and names it in any refusal. -/
def Members.read {α : Type} (m : Members) (name : String) (value : Json → Check α) : Check α :=
  about name (value ((m name).getD .null))

def Members.orElse {α : Type} (m : Members) (name : String) (value : Json → Check α) (otherwise : α) : Check α :=
  if (m name).isSome then m.read name value else pure otherwise

/-- The thousandths of `load_step`, if the proof counts loads. -/
abbrev Steps := Option Nat

def Members.steps (options : Members) : Check Steps :=
  options.orElse "load_step" (fun j => do some <$> thousandths (← j.amount) "it") none

/-- A limit on cables, from its thousandths if there are loads. -/
def Steps.limit (steps : Steps) (given : Nat) : Check Nat := do
  let some step := steps | return given
  insist (step ≤ given) "a limit is less than load_step"
  return min (given / step) (2 ^ 32 - 1)

def Steps.readLimit (steps : Steps) (x : Rat) : Check Nat := do
  steps.limit (← if steps.isSome then thousandths x "a limit" else whole x 1 "a size's N")

def Steps.sizes (steps : Steps) (j : Json) : Check (List (Nat × Rat)) := do
  let given ← j.each fun size => do
    let [holds, value] ← size.each (·.amount) | refuse "each size must be a pair of numbers"
    return (holds, value)
  insist ((given.zip given.tail).all fun (a, b) => a.1 < b.1) "the sizes must rise strictly"
  given.mapM fun (holds, value) => return (← steps.readLimit holds, value)

def tariff (sizes : List (Nat × Rat)) (plain : Rat) : Tariff := ⟨(sizes.getLast?.map (·.2)).getD plain, sizes⟩

def sized (factors : List (Nat × Rat)) (plain : Rat) : Check Tariff := do
  return tariff (← factors.mapM fun (holds, factor) =>
    return (holds, ← nearest (plain * factor) "the price of a size")) plain

/-- The route of each edge, on a grid that makes every coordinate whole. -/
def Graph.routesOnGrid (g : Graph) : Check (Array (Thunk Route)) := do
  let positions ← g.points.mapM fun point =>
    Subtype.val <$> found (point.bind (·.2)) "no_crossings needs a position for each point"
  let routes := g.routes
  let all := positions.toList ++ routes.values.flatMap fun (bends, stop) => stop.toList ++ bends
  -- The denominators of doubles are powers of 2.
  let grid : Nat := all.foldl (fun grid (x, y) => max grid (max x.den y.den)) 1
  return g.edges.mapIdx fun e edge => .mk fun _ =>
    let (bends, stop) := routes.getD e ([], none)
    .of ((positions[edge.one - 1]! :: bends ++ [stop.getD positions[edge.other - 1]!]).map fun (x, y) =>
      ((x * grid).num, (y * grid).num))

/-- `names` has the points in the order of the proof. Strings of edges count as crossings from version 3. -/
def Graph.problem (g : Graph) (names : List String) (options limits : Members) (version : Nat) : Check Problem := do
  let order := names.map (g.numbers.getD ·.toUTF8 0)
  insist (distinct (0 :: order) ∧ order.length = g.names.size) "vertices must name each point of the graph once"
  let number := (order.zipIdx 1).foldl (fun all (own, v) => all.set own v) ({} : Table Nat)
  let step ← options.orElse "load_step" (some <$> ·.amount) none
  let steps ← options.steps
  insist (steps ≠ some 0) "load_step must not be 0"
  insist (steps.isSome = ("load" ∈ g.columns)) "the proof must have a load_step just if the table has the column load"
  insist ((← options.orElse "revenues" (·.flag) false) = ("revenue" ∈ g.columns))
    "the proof must have revenues just if the table has the column revenue"
  let points ← order.toArray.mapM fun own => do
    let point := g.points[own - 1]!.get!.1
    insist (point.cables % steps.getD 1 = 0) "load_step does not divide every load"
    return { point with cables := point.cables / steps.getD 1, capacity := ← point.capacity.mapM steps.limit }
  insist (steps.isSome → sum points.toList (·.cables) < 2 ^ 32) "the loads add up to 2^32 steps or more"
  let cablePrice ← options.read "cable_cost" (·.amount)
  let trenchPrice ← options.read "trench_cost" (·.amount)
  let factors ← limits.orElse "sizes" steps.sizes []
  insist (factors.all (0 < ·.2)) "a size's F must be positive"
  let noCrossings ← limits.orElse "no_crossings" (·.flag) false
  let routes ← if noCrossings then g.routesOnGrid else pure #[]
  let route (e : Nat) : Route := (routes[e]?.map Thunk.get).getD default
  let edges ← g.edges.mapM fun e =>
    return { e with one := number e.one, other := number e.other, maxCables := ← e.maxCables.mapM steps.limit }
  return {
    points, edges, noCrossings
    cablePrice := ← step.elim (pure cablePrice) (fun step => nearest (cablePrice * step) "cable_cost times load_step")
    trenchPrice := ← sized factors trenchPrice
    dropPrice := ← sized factors (← options.orElse "drop_cost" (·.amount) trenchPrice)
    sizeCost := tariff (← limits.orElse "size_costs" steps.sizes []) 0
    maxRoots := ← options.read "max_roots" (·.orNull (·.nat))
    crosses := fun e f => (route e).isNear (route f) && cross (route e).corners (route f).corners
    meets := fun e f v =>
      if version < 3 ∨ routes.size ≤ max e f ∨ !(route e).isNear (route f) then .apart
      else meeting (route e).corners (if edges[f]!.one = v then (route f).corners else (route f).corners.reverse) }

end Cabletrench.Read
