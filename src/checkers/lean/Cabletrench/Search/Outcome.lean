import Cabletrench.Layout.Scale
import Cabletrench.Search.Search

/-! What a section proves. -/
namespace Cabletrench

/-- A bound on the whole costs of all layouts. -/
abbrev Proven (P : Problem) (s : Scale) := {bound : Int // P.AtLeast s bound}

def Site.proven {P : Problem} (site : Site P) (s : Scale) (bound : Option Int)
    (holds : ∀ L, P.Valid L → Below bound (s.cost P L)) : Proven P s :=
  ⟨max 0 (bound.getD 0), fun L valid => by
    refine Rat.le_trans ?_ (s.cost_le site valid)
    have := holds L valid
    exact Rat.intCast_le_intCast (b := (s.cost P L : Nat)).2 (by cases bound <;> simp at this ⊢ <;> omega)⟩

structure Outcome (P : Problem) (s : Scale) where
  proven : Proven P s
  /-- That no layout meets the limits, if the section shows it. -/
  impossible : Option (Fact (∀ L, ¬P.Valid L))

def Outcome.refuted {P : Problem} {s : Scale} (bound : Int) (none : ∀ L, ¬P.Valid L) : Outcome P s :=
  ⟨⟨bound, fun L valid => absurd valid (none L)⟩, some ⟨none⟩⟩

end Cabletrench
