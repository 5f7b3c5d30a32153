import Cabletrench.Read.Header
import Cabletrench.Theorem

/-! The members of each step. -/
namespace Cabletrench.Read

/-- The members that each step must have, and the first version that has the step. -/
def stepMembers : List (String × List String × Nat) := [
  ("thin", ["distance", "threshold"], 1),
  ("dominate", ["node", "by", "remove"], 1),
  ("contract", ["node", "vertices"], 1),
  ("split", ["node", "parts"], 1),
  ("branch", ["node", "vertex", "arcs"], 1),
  ("multipliers", ["vertex", "shift", "arcs", "values"], 1),
  ("bound", ["node", "root_price", "value", "cutoff", "remove"], 1),
  ("close", ["node"], 1),
  ("end", ["arcs", "cost", "bound", "optimal"], 1),
  ("potentials", ["vertex", "shift", "vertices", "values"], 2),
  ("price", ["distance", "root_price", "arcs", "floor", "value", "cutoff"], 2),
  ("bypass", ["node", "vertices"], 2),
  ("merge", ["node", "pairs"], 2),
  ("reroute", ["node", "arcs", "paths"], 2),
  ("detach", ["node", "vertices", "tops"], 2),
  ("share", ["node", "districts"], 2),
  ("gather", ["node", "cutoff", "remove"], 2),
  ("limit", ["exponent", "unit", "length_exponent", "loads", "shares"], 2),
  ("duals", ["node", "flow", "rows", "value", "cutoff"], 2),
  ("divide", ["node", "arcs", "least", "count"], 2),
  ("no_layout", [], 2),
  ("orient", ["node", "arcs"], 3),
  ("prune", ["node", "vertices", "merged", "dropped"], 3),
  ("blocks", ["blocks"], 3),
  ("draws", ["node", "precision", "shift", "shares", "value", "cutoff"], 3),
  ("carry", ["node", "chain", "end", "least"], 3)]

def below32 : Nat := 2 ^ 32 - 1

def tollLine (m : Members) (arePotentials : Bool) : Check TollLine := do
  let bits := if arePotentials then 57 else 62
  let factor := 2 ^ (← m.read "shift" (·.nat bits))
  let keys ← m.read (if arePotentials then "vertices" else "arcs") (·.set)
  let values ← m.read "values" (·.nats (2 ^ bits / factor))
  insist (keys.size = values.size) "it needs one value for each member of its set"
  return ⟨← m.read "vertex" (·.nat), arePotentials, keys, values.map (· * factor)⟩

def district (j : Json) : Check DistrictRecord := do
  let m : Members ← j.members ["vertices", "border", "arcs", "shares"]
  let (arcs, shares) := (← m.read "arcs" (·.set), ← m.read "shares" (·.nats))
  insist (arcs.size = shares.size ∧ shares.all (0 < ·)) "it needs a positive share for each arc"
  return ⟨← m.read "vertices" (·.plain), ← m.read "border" (·.plain), arcs, shares⟩

/-- A step of the first section. A `bound` or a `price` uses up the `tolls`. -/
def firstStep (name : String) (m : Members) (tolls : List TollLine) : Check Step := do
  let set name := m.read name (·.set)
  let plain name := m.read name (·.plain)
  let claim most : Check Claim :=
    return ⟨tolls, ← m.read "root_price" (·.nat most), ← m.read "value" (·.int), ← m.read "cutoff" (·.int)⟩
  let pair (j : Json) := do
    let [x, y] ← j.plain | refuse "each must be two vertices"
    return (x, y)
  match name with
  | "thin" =>
    return .thin (← m.read "distance" (·.nats cap)) (← m.read "threshold" (·.each (·.orNull (·.int cap)))).toArray
  | "price" =>
    return .price (← claim cap) (← m.read "distance" (·.nats cap)) (← set "arcs") (← m.read "floor" (·.ints cap))
  | "bound" => return .bound (← claim Json.largest) (← set "remove")
  | "dominate" => return .dominate (← set "by") (← set "remove")
  | "contract" => return .contract (← plain "vertices")
  | "bypass" => return .bypass (← plain "vertices")
  | "merge" => return .merge (← m.read "pairs" (·.each pair))
  | "reroute" => return .reroute (← plain "arcs") (← m.read "paths" (·.each (·.plain)))
  | "detach" => return .detach (← plain "vertices") (← plain "tops")
  | "orient" => return .orient (← plain "arcs")
  | "prune" => return .prune (← plain "vertices") (← set "merged").toList (← set "dropped").toList
  | "split" => return .split (← m.read "parts" (·.each (·.plain)))
  | "branch" => return .branch (← m.read "vertex" (·.nat)) (← set "arcs")
  | "close" => return .close
  | _ => refuse "it must follow a limit step"

def row (version : Nat) : Json → Check RowRecord
  | .string "roots" => pure .roots
  | .string "detours" => pure .detours
  | .object #[(name, j)] => do
    insist (version = 3 ∨ name ∉ ["weighed", "balance", "branches", "onward", "across"])
      s!"version {version} has no row {name}"
    match name, (j.items.toOption.getD #[]).toList with
    | "required", _ => .required <$> j.nat
    | "feeders", _ => .feeders <$> j.nat
    | "branches", _ => .branches <$> j.nat
    | "decision", _ => .decision <$> j.nat
    | "shares", _ => .shares <$> j.nat
    | "clique", _ => .clique <$> j.set
    | "overlong", _ => .overlong <$> j.plain
    | "load", [set, a, b, c] => return .load (← set.set) (← a.nat) (← b.nat) (← c.nat)
    | "weighed", [weights, set, a, b, c] => return .weighed (← weights.plain) (← set.set) (← a.nat) (← b.nat) (← c.nat)
    | "balance", [weights, v, positive] => return .balance (← weights.plain) (← v.nat) (← positive.flag)
    | "onward", [v, a, b] => return .onward (← v.nat) (← a.nat) (← b.nat below32)
    | "across", [e, v, edges] => return .across (← e.nat) (← v.nat) (← edges.plain)
    | "feed", [arc, least] => return .feed (← arc.nat) (← least.nat below32)
    | "entry", [set, k] => return .entry (← set.set) (← k.orNull (·.nat))
    | "opened", [k, root] => return .opened (← k.nat) (← root.nat)
    | "path", [k, set, heights, byShares] => return .path (← k.nat) (← set.set) (← heights.nats cap) (← byShares.flag)
    | _, _ => refuse s!"the row {quoted name} is unknown, or has other members"
  | _ => refuse "a row is unknown"

def dualsStep (version : Nat) (name : String) (m : Members) : Check DualsStep := do
  let dual (j : Json) := do
    let #[y, record] ← j.items | refuse "each must be a dual and a row"
    return (← y.nat, ← row version record)
  match name with
  | "duals" =>
    return .duals (← m.read "flow" (·.ints)) (← m.read "rows" (·.each dual)) (← m.read "value" (·.int))
      (← m.read "cutoff" (·.int))
  | "divide" =>
    return .divide (← m.read "arcs" (·.set)) (← m.read "least" (·.nat below32)) (← m.read "count" (·.nat below32))
  | "close" => return .close
  | _ => refuse "it does not hold under limits, or not in this place"

def drawsStep (name : String) (m : Members) : Check Streets.DrawsStep := do
  match name with
  | "draws" =>
    let precision ← m.read "precision" (·.nat 12)
    insist (0 < precision) "the precision must be at least 1"
    return .draws precision (← m.read "shift" (·.nat 57)) (← m.read "shares" (·.each (·.ints))).toArray
      (← m.read "value" (·.int)) (← m.read "cutoff" (·.int))
  | "carry" => return .carry (← m.read "chain" (·.nat)) ((← m.read "end" (·.nat 1)) = 1) (← m.read "least" (·.int))
  | "close" => return .close
  | _ => refuse "it cannot follow a blocks step"

def block (j : Json) : Check BlockRecord := do
  let m : Members ← j.members ["chains", "prices"]
  return ⟨← m.read "chains" (·.each (·.plain)), ← m.read "prices" (·.plain cap)⟩

def ending (name : String) (m : Members) : Check Ending := do
  if name = "no_layout" then return .noLayout
  return .layout (← m.read "arcs" (·.set)) (← m.read "cost" (·.amount)) (← m.read "bound" (·.int))
    (← m.read "optimal" (·.flag))

end Cabletrench.Read
