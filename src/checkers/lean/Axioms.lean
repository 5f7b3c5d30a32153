import Cabletrench.Command.Run
import Lean

/-! The build fails here unless the theorem rests on Lean's own axioms alone, and is about the code that runs. -/
open Lean

def needStandardAxioms (name : Name) : MetaM Unit := do
  for assumed in ← collectAxioms name do
    unless assumed ∈ [``propext, ``Classical.choice, ``Quot.sound] do throwError "{name} rests on the axiom {assumed}"

/--
Whether the compiler would run code that the kernel has not seen. Lean makes each `_unsafe_rec` of its own
partial.
-/
def getsRoundKernel (env : Environment) (constant : ConstantInfo) : Bool :=
  let name := constant.name
  (Compiler.getImplementedBy? env name).isSome || isExtern env name || (getExportNameFor? env name).isSome
    || hasInitAttr env name || constant.isUnsafe || (Compiler.isUnsafeRecName? name).isSome && !constant.isPartial

run_meta do
  needStandardAxioms ``Cabletrench.check_sound
  let env ← getEnv
  for (module, data) in env.header.moduleNames.zip env.header.moduleData do
    unless module.getRoot == `Cabletrench do continue
    for constant in data.constants do
      -- The compiler may use a theorem to replace one definition by another, so all are held to the same.
      needStandardAxioms constant.name
      if getsRoundKernel env constant then throwError "{constant.name} would run unproven code in place of proven"
