import Cabletrench.Read.Forest
import Cabletrench.Read.Records

/-! The lines of a proof after its header, put together into sections. -/
namespace Cabletrench.Read

/-- The first section so far. -/
structure First where
  forest : Forest Step := #[{}]
  tolls : Array TollLine := #[]
  /-- The nodes that wait for a `gather`, with the line and the districts of their `share`. -/
  shared : Std.HashMap Nat (Nat × List DistrictRecord) := {}

def First.add (s : First) (number : Nat) (name : String) (m : Members) : Check First := do
  let ⟨forest, tolls, shared⟩ := s
  if name = "multipliers" ∨ name = "potentials" then
    return ⟨forest, tolls.push (← tollLine m (name = "potentials")), shared⟩
  insist (tolls.isEmpty ∨ name = "bound" ∨ name = "price") "multipliers and potentials must be followed by a bound"
  insist (name = "thin" ∨ name = "price" → forest.size = 1 ∧ forest[0]!.lines.isEmpty) "it must be the first step"
  let node ← m.orElse "node" (·.nat) 0
  if name = "share" then
    forest.needOpen node
    let districts ← m.read "districts" (·.each district)
    return ⟨← forest.close node districts.length, #[], shared.insert node (number, districts)⟩
  if name = "gather" then
    let some (line, districts) := shared[node]? | refuse s!"node {node} is not shared"
    let firsts := forest[node]!.children
    let step :=
      Step.share districts (firsts.map forest.script) number (← m.read "cutoff" (·.int)) (← m.read "remove" (·.set))
    let forest := (firsts.foldl Forest.abandon forest).modify node ({ · with isOpen := true, children := [] })
    return ⟨Forest.append forest node ⟨line, "share", step⟩, #[], shared.erase node⟩
  let step ← firstStep name m tolls.toList
  let children :=
    match step with | .split parts => some parts.length | .branch .. => some 2 | .close => some 0 | _ => none
  return ⟨← forest.add node ⟨number, name, step⟩ children, #[], shared⟩

def First.finish (s : First) : Check (Script Step) := do
  insist s.tolls.isEmpty "multipliers and potentials must be followed by a bound"
  if let some node := s.shared.keys.min? then refuse s!"node {node} was never gathered"
  s.forest.needClosed
  return s.forest.script 0

inductive Later
  | duals (forest : Forest DualsStep)
  | draws (line : Nat) (blocks : List BlockRecord) (forest : Forest Streets.DrawsStep)

def Later.add (s : Later) (version number : Nat) (name : String) (m : Members) : Check Later := do
  let children := if name = "close" then some 0 else if name = "divide" ∨ name = "carry" then some 2 else none
  match s with
  | .duals forest =>
    if name = "blocks" ∧ forest[0]!.lines.isEmpty then
      let blocks ← m.read "blocks" (·.each block)
      return .draws number blocks (← Forest.close #[{}] 0 (blocks.countP (!·.chains matches [[_, _]])))
    let step ← dualsStep version name m
    return .duals (← forest.add (← m.read "node" (·.nat)) ⟨number, name, step⟩ children)
  | .draws line blocks forest =>
    let step ← drawsStep name m
    return .draws line blocks (← forest.add (← m.read "node" (·.nat)) ⟨number, name, step⟩ children)

/-- `limit` is the step that began it. What sets up the choices is read only if a step needs them. -/
def Later.finish (s : Later) (limit : Line Members) : Check Section := do
  let m := limit.step
  let (exponent, unit) ← placed limit.number "limit" (readScale m)
  match s with
  | .draws line blocks forest =>
    forest.needClosed
    return ⟨limit.number, unit, exponent, .draws line blocks (forest[0]!.children.map forest.script)⟩
  | .duals forest =>
    forest.needClosed
    if forest[0]!.lines.all (·.name = "close") then return ⟨limit.number, unit, exponent, .empty⟩
    placed limit.number "limit" do
      let body := .duals (← m.read "length_exponent" (·.int 1000)) (← m.read "loads" (·.plain below32))
        (← m.read "shares" (·.flag)) (← m.orElse "sums" (·.flag) false) (forest.script 0)
      return ⟨limit.number, unit, exponent, body⟩

def stepAt (header : Header) (bytes : ByteArray) (i : Nat) : Check (String × Json × List String × Nat) := do
  let (.object #[(name, body)], next) ← Json.lineAt bytes i header.longestLine | refuse "the line is not one step"
  let some (needed, since) := stepMembers.lookup name
    | .error { why := s!"this checker does not cover the step {quoted name}", uncovered := true }
  insist (since ≤ header.version) s!"version {header.version} has no step {name}"
  return (name, body, needed, next)

def readCertificate (header : Header) (bytes : ByteArray) (start : Nat) : Check Certificate := do
  let mut first : First := {}
  let mut script : Script Step := default
  let mut later : Option (Line Members × Later) := none
  let mut sections : Array Section := #[]
  let mut i := start
  for number in [2:bytes.size + 3] do
    let (name, body, needed, next) ← placed number "step" (stepAt header bytes i)
    let here {α : Type} (check : Check α) := placed number name check
    let m : Members ← here (body.members needed (if name = "limit" then ["sums"] else []))
    i := next
    if name ∈ ["limit", "end", "no_layout"] then
      match later with
      | none => script ← here first.finish
      | some (limit, s) => sections := sections.push (← here (s.finish limit))
      if name ≠ "limit" then
        placed (number + 1) "step"
          (insist (bytes.findIdx? (fun byte => !(Char.ofUInt8 byte).isWhitespace) i).isNone
            "nothing may follow the end")
        let last := ⟨number, name, ← here (ending name m)⟩
        return { header with first := script, sections := sections.toList, ending := last }
      here (insist (header.version = 3 ∨ later.isNone ∧ !(m "sums" matches some (.bool true)))
        "version 2 has no sums, and no further limit")
      later := some (⟨number, name, m⟩, .duals #[{}])
    else match later with
      | none => first ← here (first.add number name m)
      | some (limit, s) => later := none; later := some (limit, ← here (s.add header.version number name m))
  refuse "the file is cut off before its end"

end Cabletrench.Read
