import Cabletrench.Theorem
import Lean

/-! The build fails here unless the theorem rests on Lean's own axioms alone, and is about the code that runs. -/
open Lean

/-- Why the compiler would run something other than the definition that the kernel saw. -/
def standIn (env : Environment) (name : Name) : Option String :=
  if (Compiler.getImplementedBy? env name).isSome then "is implemented by another definition"
  else if isExtern env name then "is implemented in C"
  else none

run_meta do
  for name in ← collectAxioms ``Cabletrench.check_sound do
    unless name ∈ [``propext, ``Classical.choice, ``Quot.sound] do throwError "the theorem rests on the axiom {name}"
  let env ← getEnv
  for (module, data) in env.header.moduleNames.zip env.header.moduleData do
    unless module.getRoot == `Cabletrench do continue
    for constant in data.constants do
      -- This covers the proofs that the compiler uses as well, such as those of `@[csimp]`.
      if constant.isAxiom ∨ constant.getUsedConstantsAsSet.contains ``sorryAx then throwError "{constant.name} is not proven"
      if let some why := standIn env constant.name then throwError "{constant.name} {why}"
