import Cabletrench.Advice.Layout
import Cabletrench.Draws.Section
import Cabletrench.Duals.Section
import Cabletrench.Layout.Validity
import Cabletrench.Search.FirstSection

/-! The checker as a whole, and its theorem. It holds for any `Certificate` at all, so reading one needs no trust. -/
namespace Cabletrench

inductive SectionBody
  | duals (lengthExponent : Int) (loads : List Nat) (shares sums : Bool) (script : Script DualsStep)
  | draws (line : Nat) (blocks : List BlockRecord) (scripts : List (Script Streets.DrawsStep))
  /-- It closes its node at once. -/
  | empty

/-- What a `limit` step begins. -/
structure Section where
  (line unit : Nat)
  exponent : Int
  body : SectionBody

inductive Ending
  | layout (arcs : Array Nat) (cost : Rat) (bound : Int) (optimal : Bool)
  | noLayout

structure Certificate where
  exponent : Int
  (unit penalty version : Nat)
  first : Script Step
  sections : List Section
  ending : Line Ending

variable {P : Problem}

def Section.check (s : Section) (site : Site P) : Check (Σ scale, Outcome P scale) := do
  let scale := Scale.of s.exponent s.unit
  match s.body with
  | .empty => return ⟨scale, ⟨0, site.atLeast_zero scale⟩, none⟩
  | .draws line blocks scripts => return ⟨scale, ← placed line "blocks" (site.drawsSection scale blocks scripts)⟩
  | .duals lengthExponent loads shares sums script =>
    let z ← Setting.of site scale lengthExponent loads shares sums
    return ⟨z.scale, ← z.run script⟩

/-- Takes over the bound of the section before, as the known bound. -/
def Outcome.knowing {s t : Scale} (own : Outcome P t) (before : Proven P s) : Outcome P t :=
  { own with proven := ⟨_, own.proven.2.max ((before.2.mono (Int.min_le_left _ (2 ^ 62))).rescaled t)⟩ }

def Ending.check {s : Scale} (site : Site P) (outcome : Outcome P s) : Ending → Check {v : Verdict // v.Holds P}
  | .noLayout => do
    let some ⟨impossible⟩ := outcome.impossible | refuse "the steps do not rule out every layout"
    return ⟨.noLayout, impossible⟩
  | .layout arcs stated bound optimal => do
    let ⟨proven⟩ ← need (bound ≤ outcome.proven.1)
      s!"the bound {bound} is above the {outcome.proven.1} that the steps prove"
    let L ← site.adviseLayout arcs
    let ⟨valid⟩ ← P.needValid L
    let cost := P.cost L
    let K ← s.roundedUp P L
    insist ([cost, K / s.factor].any fun own => (stated - own).abs * 10 ^ 6 ≤ own)
      "the layout does not cost what the step says"
    insist (optimal → (K - bound) * 10 ^ 9 ≤ K) "the layout is called optimal, but costs more than the bound"
    return ⟨.layout L cost (bound / s.factor), valid, rfl, fun _ => (outcome.proven.2.mono proven).unscaled⟩

def Certificate.check (c : Certificate) (P : Problem) : Check {v : Verdict // v.Holds P} := do
  let site ← Site.of P
  let model : Model P := ⟨site, .of c.exponent c.unit, c.penalty⟩
  let mut now : Σ scale, Outcome P scale := ⟨model.scale, ← model.firstSection (2 ≤ c.version) c.first, none⟩
  for s in c.sections do
    let ⟨scale, outcome⟩ ← placed s.line "limit" (s.check site)
    now := ⟨scale, outcome.knowing now.2.proven⟩
  placed c.ending.number c.ending.name (c.ending.step.check site now.2)

/-- The checker. -/
def check (P : Problem) (c : Certificate) : Check Verdict := (c.check P).map (·.1)

/--
If the checker accepts, the layout is valid, has the stated cost, and no layout costs less than the
stated bound. If it says that there is no layout, there is none.
-/
theorem check_sound (P : Problem) (c : Certificate) (verdict : Verdict) (accepts : check P c = .ok verdict) :
    verdict.Holds P := by
  unfold check at accepts
  cases result : c.check P with
  | error _ => simp [result, Except.map] at accepts
  | ok proven => simp only [result, Except.map, Except.ok.injEq] at accepts; exact accepts ▸ proven.2

end Cabletrench
