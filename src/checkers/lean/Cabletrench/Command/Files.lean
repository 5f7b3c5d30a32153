import Cabletrench.Basic.Check

/-! Loads a file whole. Lean has no gzip, so the system's unpacks a proof. -/
namespace Cabletrench.Command

def largestFile : Nat := 2 ^ 30

/-- Stops once it has more than `largestFile`, as a pipe or a gzip stream may never end. -/
partial def readAll (file : IO.FS.Handle) (read : ByteArray := .empty) : IO ByteArray := do
  let more ← file.read (min (max read.size 4096) (2 ^ 24)).toUSize
  if more.isEmpty ∨ largestFile < read.size then return read
  readAll file (read ++ more)

def notTooLarge (bytes : ByteArray) : Check ByteArray := do
  insist (bytes.size ≤ largestFile)
    "the file is over 1 GiB, which is all that this checker holds; `cabletrench verify` takes larger ones"
  return bytes

def load (path : String) : IO (Check ByteArray) := do return notTooLarge (← readAll (← IO.FS.Handle.mk path .read))

def unpack (packed : ByteArray) : IO (Check ByteArray) := do
  let child ← IO.Process.spawn { cmd := "gzip", args := #["-dc"], stdin := .piped, stdout := .piped, stderr := .null }
  let (input, child) ← child.takeStdin
  let feeding ← IO.asTask (input.write packed) .dedicated
  let bytes ← readAll child.stdout
  if largestFile < bytes.size then child.kill
  let status ← child.wait
  discard (IO.wait feeding)
  -- Its own statuses are 1 and 2.
  if bytes.isEmpty ∧ 2 < status then
    throw (.userError "the program gzip is needed for this file; install it, or unpack the file")
  return do
    discard (notTooLarge bytes)
    insist (status = 0) "the gzip stream is cut off or damaged"
    return bytes

def loadProof (path : String) : IO (Check ByteArray) := do
  let loaded ← load path
  let .ok bytes := loaded | return loaded
  if bytes[0]? = some 0x1f then unpack bytes else return loaded

end Cabletrench.Command
