import Cabletrench.Command.Files
import Cabletrench.Command.Memory
import Cabletrench.Command.Print
import Cabletrench.Read.Certificate

/-! The command: it reads each pair of files, checks, and says what is proven. -/
namespace Cabletrench.Command
open Read

def usage := "Checks cabletrench certificates, with code that is proven sound in Lean.

usage: cabletrench-check GRAPH.csv PROOF.jsonl[.gz] [GRAPH.csv PROOF.jsonl[.gz] ...]
       cabletrench-check --print GRAPH.csv PROOF.jsonl[.gz]

--print checks nothing. It prints the graph as it was read, with the prices and limits of the proof.

Exit status: 0 every proof holds, 1 a proof does not, 2 bad usage, an unreadable file or a bad graph table,
3 a proof has a step that this checker does not cover."

/-- Ends with an exit status once the reason is printed. -/
abbrev Job := ExceptT UInt8 IO

def fail {α : Type} (path why : String) (status : UInt8) : Job α := do
  IO.eprintln s!"{path}: {why}"
  throw status

def orFail {α : Type} (path : String) (status : UInt8) : Check α → Job α
  | .ok value => pure value
  | .error refusal =>
    fail path (refusal.place.elim "" (· ++ ": ") ++ refusal.why) (if refusal.uncovered then 3 else status)

def loaded (path : String) (status : UInt8) (loader : String → IO (Check ByteArray)) : Job ByteArray := do
  match ← (loader path).toBaseIO with
  | .ok bytes => orFail path status bytes
  | .error error => fail path ((toString error).takeWhile (· ≠ '\n')).toString 2

def run (working : IO.Ref (String × UInt8)) (onlyPrints : Bool) (table proof : String) : Job Unit := do
  working.set (table, 2)
  let remedy := ". Give first the table just as `cabletrench convert SITE --certificate PROOF -o GRAPH.csv` writes it"
  let graph ← orFail table 2 ((readGraph (← loaded table 2 load)).mapError fun r => { r with why := r.why ++ remedy })
  working.set (proof, 1)
  let bytes ← loaded proof 1 loadProof
  let (first, next) ← orFail proof 1 (placed 1 "header" (Json.lineAt bytes (afterMark bytes) (2 ^ 24)))
  let header ← orFail proof 1 (placed 1 "header" (readHeader graph first))
  if onlyPrints then return ← print header.problem header.names
  let certificate ← orFail proof 1 (readCertificate header bytes next)
  -- This is the call that `check_sound` is about.
  let verdict ← orFail proof 1 (placed 1 "header" (check header.problem certificate))
  if let .layout L .. := verdict then
    orFail proof 1 (placed certificate.ending.number "end" (checkReach header.problem L))
  IO.println s!"{proof}: {wording header verdict}"
  (← IO.getStdout).flush

def runAll (working : IO.Ref (String × UInt8)) (onlyPrints : Bool) (worst : UInt8) : List String → IO UInt8
  | table :: proof :: later => do
    let status := match ← (run working onlyPrints table proof).run with | .ok () => 0 | .error status => status
    -- A step that is not covered must not hide a proof that is false.
    runAll working onlyPrints (([2, 1, 3].find? (· ∈ [worst, status])).getD 0) later
  | _ => pure worst

def main (arguments : List String) : IO UInt32 := do
  if arguments ∈ [["-h"], ["--help"]] then IO.println usage; return 0
  let paths := arguments.erase "--print"
  if paths.isEmpty ∨ paths.length % 2 = 1 then IO.eprintln s!"Give a table and a proof.\n\n{usage}"; return 2
  let working ← IO.mkRef ("", 2)
  discard (IO.asTask (watchMemory (← memoryAllowed) working) .dedicated)
  let status ← try runAll working ("--print" ∈ arguments) 0 paths <* (← IO.getStdout).flush
    catch error => (IO.eprintln s!"cannot write the output: {error}").toBaseIO *> pure 2
  -- To return, even with an error, would be to wait for the watcher.
  IO.Process.forceExit status

end Cabletrench.Command
