import Std.Async.Process

/-! A short proof can ask for any amount of memory. This refuses it before the system has to. -/
namespace Cabletrench.Command
open Std.IO.Process

/-- Three quarters of what is free at the start, in bytes. -/
def memoryAllowed : IO Nat := return (← availableMemory).toNat / 4 * 3

/-- Ends the program if it takes too much. `working` has the file to blame, and its exit status. -/
partial def watchMemory (allowed : Nat) (working : IO.Ref (String × UInt8)) : IO Unit := do
  IO.sleep 20
  if (← getResourceUsage).peakResidentSetSizeKb.toNat * 1024 ≤ allowed then return ← watchMemory allowed working
  let (path, status) ← working.get
  IO.eprintln s!"{path}: it needs over the {allowed / 2 ^ 20} MiB of memory that are free; `cabletrench verify` needs less"
  IO.Process.forceExit status

end Cabletrench.Command
