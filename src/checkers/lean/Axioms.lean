import Cabletrench.Theorem
import Lean

/-! The build fails here unless the theorem rests on Lean's own axioms alone, and is about the code that runs. -/
open Lean

def needStandardAxioms (name : Name) : MetaM Unit := do
  for assumed in ← collectAxioms name do
    unless assumed ∈ [``propext, ``Classical.choice, ``Quot.sound] do throwError "{name} rests on the axiom {assumed}"

run_meta do
  needStandardAxioms ``Cabletrench.check_sound
  let env ← getEnv
  for (module, data) in env.header.moduleNames.zip env.header.moduleData do
    unless module.getRoot == `Cabletrench do continue
    for constant in data.constants do
      -- The compiler may use a theorem to replace one definition by another, so all are held to the same.
      needStandardAxioms constant.name
      if (Compiler.getImplementedBy? env constant.name).isSome ∨ isExtern env constant.name then
        throwError "{constant.name} has a stand-in, which would run in its place"
