import Cabletrench.Read.Csv
import Cabletrench.Read.Reach
import Std.Data.HashMap

/-! The graph table. This reading is trusted: the theorem is about what comes out of it. -/
namespace Cabletrench.Read

inductive Column
  | «from» | to | cable | trench | status | role | cables | opening_cost | max_cables | root_capacity | max_feeders
  | max_branches | reach | x | y | bends | load | revenue
  deriving DecidableEq

def columnNames : List String :=
  ["from", "to", "cable", "trench", "status", "role", "cables", "opening_cost", "max_cables", "root_capacity",
   "max_feeders", "max_branches", "reach", "x", "y", "bends", "load", "revenue"]

def Column.name (c : Column) : String := columnNames[c.ctorIdx]!

abbrev Position := Rat × Rat

/-- The points are numbered from 1 as they first come. With loads, cables and their limits are in thousandths. -/
structure Graph where
  columns : List String
  numbers : Std.HashMap ByteArray Nat := {}
  names : Array String := #[]
  points : Array (Option (Point × Option Position)) := #[]
  edges : Array Edge := #[]
  /-- By edge, its bends and the end of its route, if it has any. -/
  routes : Std.HashMap Nat (List Position × Option Position) := {}

structure Row where
  /-- The place of each column. -/
  places : Array Nat
  cells : Array ByteArray

namespace Row
variable (row : Row)

@[inline] def cell (c : Column) : ByteArray := row.cells.getD row.places[c.ctorIdx]! .empty
@[inline] def hasColumn (c : Column) : Bool := row.places[c.ctorIdx]! < row.cells.size

def blank (kind : String) (columns : List Column) : Check Unit :=
  columns.forM fun c => insist (row.cell c).isEmpty s!"{c.name} must be blank in the row of {kind}"

def amount (c : Column) : Check Rat := do
  let value ← decimal (row.cell c)
  insist (0 ≤ value.num) s!"{c.name} is negative"
  return value

@[inline] def optional {α : Type} (c : Column) (value : Rat → Check α) : Check (Option α) :=
  if (row.cell c).isEmpty then pure none else do some <$> value (← row.amount c)

def capacity (c : Column) : Check (Option Nat) :=
  row.optional c fun x => if row.hasColumn .load then thousandths x c.name else whole x 1 c.name

def words (c : Column) : List String :=
  if (row.cell c).isEmpty then [] else ((text (row.cell c)).splitOn " ").filter (!·.isEmpty)

/-- To skip a word such as `forbidden` would be to check another problem than the table's author meant. -/
def status (known : List String) : Check (List String) := do
  for word in row.words .status do insist (word ∈ known) s!"the status {quoted word} is unknown in this kind of row"
  return row.words .status

def position : Check (Option Position) := do
  if (row.cell .x).isEmpty ∧ (row.cell .y).isEmpty then return none
  return some (← decimal (row.cell .x), ← decimal (row.cell .y))

def bends : Check (List Position) := do
  let numbers ← (row.words .bends).toArray.mapM (decimal ·.toUTF8)
  insist (numbers.size % 2 = 0) "bends must have an x and a y for each corner"
  return (List.range (numbers.size / 2)).map fun i => (numbers[2 * i]!, numbers[2 * i + 1]!)

def edge (one other : Nat) : Check Edge := do
  row.blank "an edge"
    [.role, .cables, .opening_cost, .load, .revenue, .root_capacity, .max_feeders, .max_branches, .reach]
  insist (one ≠ other) "the edge joins a point to itself"
  let status ← row.status ["required", "existing", "drop", "ducted"]
  let cable ← row.amount .cable
  let trench ← if row.cell .trench == row.cell .cable then pure cable else row.amount .trench
  return { one, other, cable, trench := if "existing" ∈ status then 0 else trench
           maxCables := ← row.capacity .max_cables
           required := "required" ∈ status, drop := "drop" ∈ status, ducted := "ducted" ∈ status }

def point : Check Point := do
  row.blank "a point" [.cable, .trench, .max_cables, .bends]
  let some role :=
    [("root", Role.root), ("terminal", .terminal), ("junction", .junction)].lookup (text (row.cell .role))
    | refuse "the role must be root, terminal or junction"
  let endpoint := !(← row.status (if role = .junction then [] else ["endpoint"])).isEmpty
  let count := (← row.optional .cables (whole · 0 "cables")).getD 1
  insist (count ≤ 2 ^ 62) "cables must be at most 2^62"
  if role ≠ .terminal then row.blank "a root or a junction" [.load, .revenue, .max_branches]
  if role ≠ .root then row.blank "a terminal or a junction" [.root_capacity, .max_feeders]
  if endpoint then row.blank "an endpoint" [.max_branches]
  let cables ←
    if role ≠ .terminal then pure 0
    else if row.hasColumn .load then thousandths (← row.amount .load) "load"
    else pure count
  if cables = 0 then row.blank "a point without cables" [.reach]
  let reach ← row.optional .reach pure
  insist (reach ≠ some 0) "reach must be positive"
  return { role, endpoint, cables, reach := reach.map (· * reachAllowed), capacity := ← row.capacity .root_capacity
           openingCost := (← row.optional .opening_cost pure).getD 0, revenue := ← row.optional .revenue pure
           maxOnward := (← row.optional .max_feeders (whole · 1 "max_feeders"))
             <|> (← row.optional .max_branches (whole · 0 "max_branches")) }

end Row

/-- Takes off the `'` that keeps a spreadsheet from running a name. -/
def unguarded (cell : ByteArray) : ByteArray :=
  if byteAt cell 0 ≠ '\''.toUInt8 then cell else
  let first := byteAt cell ((cell.findIdx? (· ≠ '\''.toUInt8)).getD cell.size)
  if "=+-@\t\r".contains (Char.ofUInt8 first) then cell.extract 1 cell.size else cell

def Graph.number (g : Graph) (cell : ByteArray) : Graph × Nat :=
  let name := unguarded cell
  match g.numbers[name]? with
  | some v => (g, v)
  | none =>
    let v := g.names.size + 1
    ({ g with numbers := g.numbers.insert name v, names := g.names.push (text name), points := g.points.push none }, v)

def Graph.add (g : Graph) (row : Row) : Check Graph := do
  insist (!(row.cell .from).isEmpty) "a name is empty"
  let (g, one) := g.number (row.cell .from)
  if (row.cell .to).isEmpty then
    insist g.points[one - 1]!.isNone "the point already has a row"
    let point := (← row.point, ← row.position)
    return { g with points := g.points.set! (one - 1) point }
  let (g, other) := g.number (row.cell .to)
  let (edge, bends, stop, e) := (← row.edge one other, ← row.bends, ← row.position, g.edges.size)
  insist (e < 20000000) "this checker holds 20 million edges; leave out the long ones, as with --max-edge"
  return { g with
    edges := g.edges.push edge
    routes := if bends.isEmpty ∧ stop.isNone then g.routes else g.routes.insert e (bends, stop) }

def checkColumns (columns : List String) : Check Unit := do
  insist (columns.take 4 = columnNames.take 4) "the header must start with from,to,cable,trench"
  for name in columns do
    insist (name ∈ columnNames ∧ columns.count name = 1) s!"the column {quoted name} is unknown or repeated"
  insist ("revenue" ∉ columns.dropLast ∧ "load" ∉ (columns.erase "revenue").dropLast)
    "load and revenue must be the last columns"

def readGraph (bytes : ByteArray) : Check Graph := do
  insist bytes.validateUTF8 "the table is not UTF-8"
  let (header, first) ← placed 1 "header" (csvRow bytes (afterMark bytes))
  let columns := header.toList.map text
  placed 1 "header" (checkColumns columns)
  let places := (columnNames.map columns.idxOf).toArray
  let mut g : Graph := { columns }
  let mut (i, line) := (first, 2)
  while i < bytes.size do
    let (cells, next) ← placed line "row" (csvRow bytes i)
    unless cells.size = 1 ∧ cells[0]!.isEmpty do
      placed line "row" (insist (cells.size = header.size) "the row and the header differ in length")
      g ← placed line "row" (g.add ⟨places, cells⟩)
    (i, line) := (next, line + 1)
  insist (!g.points.isEmpty) "the table has no rows"
  if g.points.all (·.isSome) then return g
  insist (g.points.all (·.isNone) ∧ "load" ∉ columns)
    "either every point has a row, or none has; with loads, every point has"
  let point i := { (default : Point) with role := if i = 0 then .root else .terminal, cables := min i 1 }
  return { g with points := g.points.mapIdx fun i _ => some (point i, none) }

end Cabletrench.Read
