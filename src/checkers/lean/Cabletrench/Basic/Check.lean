import Cabletrench.Basic.Table

/-!
A check either refuses, or returns what it was asked for together with a proof about it. So the type
of each check is its soundness theorem, and Lean erases the proofs when it compiles.
-/
namespace Cabletrench

structure Refusal where
  why : String
  /-- The line and the name of the step, once they are known. -/
  place : Option String := none
  /-- The proof may hold, but has a step that no theorem here is about. -/
  uncovered : Bool := false
  deriving Inhabited

abbrev Check := Except Refusal

/-- A proof, as a value that a check can return. -/
structure Fact (p : Prop) : Type where
  holds : p

def refuse {α : Type} (why : String) : Check α := .error { why }

/-- Tests a condition that soundness needs. -/
@[macro_inline] def need (p : Prop) [Decidable p] (why : String) : Check (Fact p) :=
  if h : p then pure ⟨h⟩ else refuse why

/-- Tests a rule of the format that soundness does not need. -/
@[macro_inline] def insist (p : Prop) [Decidable p] (why : String) : Check Unit :=
  if p then pure () else refuse why

@[macro_inline] def found {α : Type} (value : Option α) (why : String) : Check {x // value = some x} :=
  match value with
  | some x => pure ⟨x, rfl⟩
  | none => refuse why

@[inline] def needEach {ι : Type} {p : ι → Prop} (items : List ι) (test : ∀ x, Check (Fact (p x))) :
    Check (Fact (∀ x ∈ items, p x)) :=
  go test items id
where
  @[specialize] go {goal : Prop} (test : ∀ x, Check (Fact (p x))) (left : List ι)
      (enough : (∀ x ∈ left, p x) → goal) : Check (Fact goal) :=
    match left with
    | [] => pure ⟨enough (by simp)⟩
    | x :: rest =>
      match test x with
      | .error refusal => .error refusal
      | .ok ⟨_⟩ => go test rest fun _ => enough (by simp_all)

@[inline] def needAll {ι : Type} (items : List ι) (p : ι → Prop) [DecidablePred p] (why : ι → String) :
    Check (Fact (∀ x ∈ items, p x)) :=
  needEach items fun x => need (p x) (why x)

/-- Gives a refusal its place, unless it has one. -/
@[inline] def placed {α : Type} (line : Nat) (step : String) : Check α → Check α
  | .error ⟨why, none, uncovered⟩ => .error ⟨why, s!"line {line}: {step}", uncovered⟩
  | other => other

/-- Puts what a refusal is about before its reason. -/
@[macro_inline] def about {α : Type} (subject : String) (check : Check α) : Check α :=
  check.mapError fun refusal => { refusal with why := s!"{subject}: {refusal.why}" }

/-- The largest cost of an arc. Without `noinline`, the compiled code would parse a large constant at each use. -/
@[noinline] def cap : Nat := 2 ^ 57

/-- Stands for an infinite distance. Any number would be sound. -/
@[noinline] def far : Nat := 2 ^ 80

end Cabletrench
