import Cabletrench.Read.Number

/-!
A line of JSON. Lean's own reader lets a member be repeated, takes any depth and any exponent, and
would box each number of the long lists.
-/
namespace Cabletrench.Read

inductive Json
  | null | bool (value : Bool) | integer (value : Int) | decimal (text : ByteArray) | string (value : String)
  | naturals (values : Array Nat) | integers (values : Array Int) | list (items : Array Json)
  | object (members : Array (String × Json))
  deriving Inhabited

namespace Json

private partial def skipSpace (b : ByteArray) (i : Nat) : Nat :=
  let c := byteAt b i
  if c = 32 ∨ c = 9 ∨ c = 13 then skipSpace b (i + 1) else i

private def hex (b : ByteArray) (i : Nat) : Option Nat :=
  [0, 1, 2, 3].foldlM (init := 0) fun value k =>
    (16 * value + ·) <$> "0123456789abcdef".toList.idxOf? (Char.ofUInt8 (byteAt b (i + k))).toLower

private partial def parseString (b : ByteArray) (i : Nat) (read : ByteArray := .empty) : Option (String × Nat) := do
  let c := byteAt b i
  guard (32 ≤ c)
  if c = '"'.toUInt8 then return (← String.fromUTF8? read, i + 1)
  if c ≠ '\\'.toUInt8 then return ← parseString b (i + 1) (read.push c)
  if byteAt b (i + 1) ≠ 'u'.toUInt8 then
    let place ← "\"\\/bfnrt".toList.idxOf? (Char.ofUInt8 (byteAt b (i + 1)))
    return ← parseString b (i + 2) (read.push "\"\\/\x08\x0c\n\r\t".toList[place]!.toUInt8)
  let first ← hex b (i + 2)
  let (code, next) ← if 0xd800 ≤ first ∧ first < 0xdc00 then do
      let second ← hex b (i + 8)
      guard (b.extract (i + 6) (i + 8) == "\\u".toUTF8 ∧ 0xdc00 ≤ second ∧ second < 0xe000)
      pure (0x10000 + (first - 0xd800) * 0x400 + (second - 0xdc00), i + 12)
    else pure (first, i + 6)
  guard code.isValidChar
  parseString b next (read ++ (Char.ofNat code).toString.toUTF8)

/-- Whether the digits from `i` to `stop` are a number that JSON allows, and short enough to be in range. -/
@[inline] private def isPlain (b : ByteArray) (i stop : Nat) : Bool :=
  i < stop && stop ≤ i + 20 && (stop = i + 1 || byteAt b i ≠ 48)

/-- A list of whole numbers with no spaces. It may have signs if there is a way to `negate`. -/
@[specialize] private partial def parseWhole {α : Type} (b : ByteArray) (plain : Nat → α) (negate : Option (Nat → α))
    (i : Nat) (read : Array α := #[]) : Option (Array α × Nat) :=
  let start := if negate.isSome ∧ byteAt b i = '-'.toUInt8 then i + 1 else i
  let stop := digitsEnd b start
  if !isPlain b start stop then none else
  let size := digitsValue b start stop 0
  let read := read.push (if start = i then plain size else negate.getD plain size)
  if byteAt b stop = ','.toUInt8 then parseWhole b plain negate (stop + 1) read
  else if byteAt b stop = ']'.toUInt8 then some (read, stop + 1) else none

private def parseNumber (b : ByteArray) (i : Nat) : Option (Json × Nat) := do
  let start := if byteAt b i = '-'.toUInt8 then i + 1 else i
  let point := digitsEnd b start
  let isMore (c : UInt8) :=
    isDigit c || c = '.'.toUInt8 || c = 'e'.toUInt8 || c = 'E'.toUInt8 || c = '+'.toUInt8 || c = '-'.toUInt8
  if isPlain b start point ∧ !isMore (byteAt b point) then
    let size := digitsValue b start point 0
    return (.integer (if start = i then size else .negOfNat size), point)
  guard (start < point ∧ (point = start + 1 ∨ byteAt b start ≠ 48)
    ∧ (byteAt b point = '.'.toUInt8 → isDigit (byteAt b (point + 1))))
  let stop := (b.findIdx? (!isMore ·) point).getD b.size
  return (.decimal (b.extract i stop), stop)

/-- Items with commas between, up to the `closing` bracket. -/
@[specialize] private partial def parseItems {α : Type} (b : ByteArray) (item : Nat → Option (α × Nat)) (closing : Char)
    (i : Nat) (read : Array α) : Option (Array α × Nat) :=
  if read.isEmpty ∧ byteAt b (skipSpace b i) = closing.toUInt8 then some (read, skipSpace b i + 1) else
  match item (skipSpace b i) with
  | none => none
  | some (x, next) =>
    let next := skipSpace b next
    if byteAt b next = ','.toUInt8 then parseItems b item closing (next + 1) (read.push x)
    else if byteAt b next = closing.toUInt8 then some (read.push x, next + 1) else none

private def parseValue (b : ByteArray) (i : Nat) : Nat → Option (Json × Nat)
  | 0 => none
  | depth + 1 => do
    let word (word : String) (value : Json) :=
      if b.extract i (i + word.length) == word.toUTF8 then some (value, i + word.length) else none
    match Char.ofUInt8 (byteAt b i) with
    | '"' => (Prod.map .string id) <$> parseString b (i + 1)
    | '[' => (Prod.map .naturals id) <$> parseWhole b id none (i + 1)
      <|> (Prod.map .integers id) <$> parseWhole b Int.ofNat (some Int.negOfNat) (i + 1)
      <|> (Prod.map .list id) <$> parseItems b (parseValue b · depth) ']' (i + 1) #[]
    | '{' =>
      let member i : Option ((String × Json) × Nat) := do
        guard (byteAt b i = '"'.toUInt8)
        let (name, next) ← parseString b (i + 1)
        guard (byteAt b (skipSpace b next) = ':'.toUInt8)
        (Prod.map (name, ·) id) <$> parseValue b (skipSpace b (skipSpace b next + 1)) depth
      (Prod.map .object id) <$> parseItems b member '}' (i + 1) #[]
    | 'n' => word "null" .null
    | 't' => word "true" (.bool true)
    | 'f' => word "false" (.bool false)
    | _ => parseNumber b i

def parse (line : ByteArray) : Check Json :=
  match parseValue line (skipSpace line 0) 16 with
  | some (value, stop) =>
    if skipSpace line stop = line.size then pure value else refuse "the line goes on after its value"
  | none => refuse "the line is cut off, nested too deeply or not JSON"

/-- The line that starts at `i`, and the place of the next. -/
def lineAt (bytes : ByteArray) (i longest : Nat) : Check (Json × Nat) := do
  let stop := (bytes.findIdx? (· = '\n'.toUInt8) i).getD bytes.size
  insist (i < bytes.size) "the file is cut off before its end"
  insist (stop - i ≤ longest) s!"the line is over {longest} bytes, and so longer than any of a proof for this graph"
  return (← parse (bytes.extract i stop), stop + 1)

/-- The members of an object, which must have the `needed` ones, may have the `optional` ones, and has none twice. -/
def members (j : Json) (needed : List String) (optional : List String := []) : Check (String → Option Json) := do
  let .object all := j | refuse "an object is expected"
  for (name, _) in all do insist (name ∈ needed ∨ name ∈ optional) s!"the member {quoted name} is unknown"
  for name in needed ++ optional do
    let count := all.countP (·.1 = name)
    insist (count ≤ 1) s!"the member {name} is repeated"
    insist (count = 1 ∨ name ∉ needed) s!"the member {name} is missing"
  return fun name => (all.find? (·.1 = name)).map (·.2)

/-- The largest magnitude of an integer in a proof. -/
@[noinline] def largest : Nat := 2 ^ 62

def int (j : Json) (most : Nat := largest) : Check Int := do
  let .integer value := j | refuse "an integer is expected"
  insist (value.natAbs ≤ most) s!"{value} is beyond {most}"
  return value

def nat (j : Json) (most : Nat := largest) : Check Nat := do
  let .ofNat value ← j.int most | refuse "a number is negative"
  return value

def flag : Json → Check Bool
  | .bool value => pure value
  | _ => refuse "true or false is expected"

def name : Json → Check String
  | .string value => pure value
  | _ => refuse "a string is expected"

def items : Json → Check (Array Json)
  | .naturals values => pure (values.map (.integer <| .ofNat ·))
  | .integers values => pure (values.map .integer)
  | .list items => pure items
  | _ => refuse "a list is expected"

def each {α : Type} (j : Json) (item : Json → Check α) : Check (List α) := do return (← (← j.items).mapM item).toList

def nats (j : Json) (most : Nat := largest) : Check (Array Nat) := do
  let .naturals values := j | (← j.items).mapM (·.nat most)
  for value in values do insist (value ≤ most) s!"{value} is beyond {most}"
  return values

def ints (j : Json) (most : Nat := largest) : Check (Array Int) := do
  if j matches .naturals _ then return (← j.nats most).map Int.ofNat
  let .integers values := j | (← j.items).mapM (·.int most)
  for value in values do insist (value.natAbs ≤ most) s!"{value} is beyond {most}"
  return values

def plain (j : Json) (most : Nat := largest) : Check (List Nat) := Array.toList <$> j.nats most

/-- A set: its smallest number, and then the differences. -/
def set (j : Json) : Check (Array Nat) := do
  let mut numbers ← j.nats
  for i in [1:numbers.size] do
    insist (0 < numbers[i]!) "a set repeats a number"
    numbers := numbers.set! i (numbers[i]! + numbers[i - 1]!)
  return numbers

def orNull {α : Type} (j : Json) (value : Json → Check α) : Check (Option α) :=
  if j matches .null then pure none else some <$> value j

/-- A number as it was written. -/
def written : Json → Check ByteArray
  | .integer value => pure (toString value).toUTF8
  | .decimal text => pure text
  | _ => refuse "a number is expected"

/-- A double from 0. -/
def amount (j : Json) : Check Rat := do
  let value ← Read.decimal (← j.written)
  insist (0 ≤ value) "a number is negative"
  return value

end Json
end Cabletrench.Read
