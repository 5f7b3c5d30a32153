import Cabletrench.Read.Problem

/-! The first line of a proof. Most options made the graph and are in the table, so a verdict only names them. -/
namespace Cabletrench.Read

structure Header where
  problem : Problem
  names : List String
  (version unit penalty longestLine : Nat)
  exponent : Int
  /-- What a verdict says before and after what is proven. -/
  (prices options : String)

def spellNumber (j : Json) : Check String := do
  discard j.amount
  return ((text (← j.written)).dropSuffix ".0").toString

def namePair (j : Json) : Check (String × String) := do
  let [one, other] ← j.each (·.name) | refuse "a pair of names is expected"
  return (one, other)

/-- Quoted as in CSV, or a comma within a name would hide where the other starts. -/
def spellPair (pair : String × String) : String :=
  let cell (name : String) := if name.contains ',' ∨ name.contains '"' then s!"\"{name.replace "\"" "\"\""}\"" else name
  spell s!"{cell pair.1},{cell pair.2}"

/-- How each option is read: what follows its flag, once for each time that the command would take it. -/
def spellers : List (String × (Json → Check (List String))) :=
  let number (j : Json) := return [← spellNumber j]
  let apartFrom (default : Rat) (j : Json) := do if (← j.amount) = default then pure [] else number j
  let orNull (j : Json) := if j matches .null then pure [] else number j
  let pairs (j : Json) := j.each (spellPair <$> namePair ·)
  let word (default : String) (known : List String) (j : Json) := do
    insist ((← j.name) ∈ known) s!"it must be {" or ".intercalate known}"
    return [← j.name].erase default
  let factor (j : Json) := do
    let #[property, value, factor] ← j.items | refuse "each must be a property, a value and a factor"
    return s!"{spell (← property.name)}={spell (← value.name)}:{← spellNumber factor}"
  [("soft_cost", apartFrom 0), ("max_edge", orNull), ("root", (·.each (spell <$> ·.name))), ("max_roots", orNull),
   ("cables", fun j => do insist ((← whole (← j.amount) 0 "it") < 2 ^ 32) "it is too large"; apartFrom 1 j),
   ("opening_cost", apartFrom 0), ("junctions", word "given" ["given", "corners"]), ("require", pairs),
   ("forbid", pairs), ("existing", pairs),
   ("clearance", fun j => do insist (0 < (← j.amount)) "it must be positive"; number j),
   ("ratings", fun j => do insist (← j.flag) "it must be true, or left out"; return [""]), ("snap", number),
   ("max_drop", number), ("drops", word "" ["clear", "nearest"]), ("drop_cost", number),
   ("trench_factor", (·.each factor)),
   ("load", fun j => do discard (thousandths (← j.amount) "it"); number j), ("revenue", number)]

/-- The limits that are both an option and a column of the table. -/
def limitColumns : List String := ["max_cables", "root_capacity", "max_feeders", "max_branches", "reach"]

def limitSpellers : List (String × (Json → Check (List String))) :=
  let sizes (j : Json) := do
    let each ← j.each fun size => ":".intercalate <$> size.each spellNumber
    return if each.isEmpty then [] else [",".intercalate each]
  let number (j : Json) := Option.toList <$> j.orNull spellNumber
  limitColumns.map (·, number)
  ++ [("sizes", sizes), ("size_costs", sizes), ("no_crossings", fun j => return if ← j.flag then [""] else [])]

def flags (m : Members) (spellers : List (String × (Json → Check (List String)))) : Check (List String) :=
  spellers.flatMapM fun (name, values) => do
    return (← m.orElse name values []).map fun value =>
      s!"--{name.replace "_" "-"}{if value.isEmpty then "" else " "}{value}"

/-- A table that lacked the proof's limits would let a layout break one that the verdict names. -/
def checkLimits (P : Problem) (columns : List String) (limits : Members) (steps : Steps) : Check Unit := do
  insist (["max_cables", "root_capacity", "max_feeders", "reach"].all (· ∈ columns))
    "the proof has limits, so the table needs max_cables, root_capacity, max_feeders and reach"
  let filled (name : String) (everywhere : Bool) := do
    let some given ← limits.read name (·.orNull (·.amount)) | return
    insist everywhere s!"the proof sets {name}, but the table leaves it blank"
    if name = "max_branches" then discard (whole given 0 name)
    if steps.isSome ∧ name ∈ ["max_cables", "root_capacity"] then discard (steps.readLimit given)
  filled "max_cables" (P.edges.all (·.maxCables.isSome))
  filled "root_capacity" (P.points.all fun p => p.role = .root → p.capacity.isSome)
  filled "max_feeders" (P.points.all fun p => p.role = .root → p.maxOnward.isSome)
  filled "max_branches" (P.points.all fun p => p.role = .terminal ∧ !p.endpoint → p.maxOnward.isSome)
  filled "reach" (P.points.all fun p => 0 < p.cables → p.reach.isSome)
  for (largest, _) in [P.trenchPrice, P.sizeCost].filterMap (·.sizes.getLast?) do
    insist (P.edges.all (·.maxCables.any (· ≤ largest)))
      s!"the largest size holds {largest}, but the table lets an edge hold more"

/-- Refuses options that the table plainly contradicts. -/
def checkPairs (P : Problem) (names : List String) (options : Members) : Check Unit := do
  let numbers := Std.HashMap.ofList (names.zipIdx 1)
  let key (u v : Nat) := (min u v, max u v)
  let joined (option : String) (counts : Edge → Bool) := do
    let pairs := (← options.orElse option (·.each namePair) []).map fun pair =>
      (pair, key (numbers.getD pair.1 0) (numbers.getD pair.2 0))
    let named := Std.HashSet.ofList (pairs.map (·.2))
    let met := if pairs.isEmpty then {} else
      P.edges.foldl (fun (met : Std.HashSet _) e =>
        if counts e && named.contains (key e.one e.other) then met.insert (key e.one e.other) else met) {}
    return pairs.map fun (pair, key) => (pair, met.contains key)
  for (pair, is) in ← joined "forbid" fun _ => true do
    insist (!is) s!"the proof forbids {spellPair pair}, but the table has such an edge"
  for (pair, is) in ← joined "require" (·.required) do
    insist is s!"the proof requires {spellPair pair}, but the table does not"

def readScale (m : Members) : Check (Int × Nat) := do
  let unit ← m.read "unit" (·.nat cap)
  insist (0 < unit) "the unit must be at least 1"
  return (← m.read "exponent" (·.int 1000), unit)

def readHeader (g : Graph) (j : Json) : Check Header := do
  let m : Members ← about "this is no certificate"
    (j.members ["format", "version", "options", "vertices", "edges", "exponent", "unit", "penalty"])
  let version ← m.read "version" (·.nat)
  insist ((← m.read "format" (·.name)) = "cabletrench-certificate" ∧ version ∈ [1, 2, 3]) "unknown format or version"
  let options : Members ← m.read "options"
    (·.members ["cable_cost", "trench_cost", "max_roots"]
      ((spellers.map (·.1)) ++ ["forks", "load_step", "revenues", "limits"]))
  let limits : Members ← options.orElse "limits" (·.members [] (limitSpellers.map (·.1))) fun _ => none
  for name in ["clearance", "ratings", "drops", "drop_cost", "load", "load_step", "revenue", "revenues", "size_costs",
      "max_branches"] do
    insist (version = 3 ∨ (options name <|> limits name).isNone) s!"version {version} has no option {name}"
  insist ((options "load" <|> options "ratings").isSome → (options "load_step").isSome)
    "load and ratings need a load_step"
  let edges ← m.read "edges" (·.nat)
  insist (edges = g.edges.size)
    s!"the proof is for another graph: it has {edges} edges, and the table has {g.edges.size}"
  let (names, columns) := (← m.read "vertices" (·.each (·.name)), g.columns)
  let problem ← g.problem names options limits version
  insist ((options "revenue").isSome ∧ problem.points.any (·.role = .terminal) → "revenue" ∈ columns)
    "the option revenue needs revenues"
  checkPairs problem names options
  let limitFlags ← flags limits limitSpellers
  unless limitFlags.isEmpty do
    checkLimits problem columns limits (← options.steps)
  let (exponent, unit) ← readScale m
  let penalty ← m.read "penalty" (·.nat cap)
  insist (penalty % unit = 0) "penalty must be a multiple of unit"
  let words := (← flags options spellers) ++ limitFlags
  let position (j : Json) := do insist ((← j.each (·.written)).length = 2) "each must be a position"
  let forks := (← options.orElse "forks" (·.each position) []).length
  let mayHaveLimits := (options "limits").isSome || limitColumns.any (· ∈ columns)
  let price name := text <$> options.read name (·.written)
  return {
    problem, names, version, unit, penalty, exponent
    longestLine := if mayHaveLimits then 2 ^ 28 else min (2 ^ 28) (2 ^ 16 + 200 * (names.length + problem.edges.size))
    prices := s!"cable price {← price "cable_cost"}, trench price {← price "trench_cost"}"
    options := (if words.isEmpty then "" else "; with " ++ " ".intercalate words)
      ++ if forks = 0 then "" else s!"; {forks} fork{if forks = 1 then "" else "s"}" }

end Cabletrench.Read
