import Std.Async.Process

/-! A short proof can ask for any amount of memory. This refuses it before the system has to. -/
namespace Cabletrench.Command
open Std.IO.Process

/-- Half of what the machine has, or of a container's limit, in bytes. -/
def memoryAllowed : IO Nat := do
  let (total, limit) := (← totalMemory, ← constrainedMemory)
  return (if limit = 0 then total else min total limit).toNat / 2

/-- Ends the program if it takes too much. `working` has the file to blame, and its exit status. -/
partial def watchMemory (allowed : Nat) (working : IO.Ref (String × UInt8)) : IO Unit := do
  IO.sleep 20
  if (← getResourceUsage).peakResidentSetSizeKb.toNat * 1024 ≤ allowed then return ← watchMemory allowed working
  let (path, status) ← working.get
  discard <| EIO.toBaseIO <| IO.eprintln
    s!"{path}: it needs over {allowed / 2 ^ 20} MiB, which is half of the memory here; `cabletrench verify` needs less"
  IO.Process.forceExit status

end Cabletrench.Command
