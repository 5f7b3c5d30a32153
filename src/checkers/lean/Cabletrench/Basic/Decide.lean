import Cabletrench.Problem

/-! Lean's own tests of these conditions call a closure for each item. With these, the compiler makes a plain loop. -/
namespace Cabletrench
variable {α : Type}

@[inline] instance (priority := high) (items : List α) (p : α → Prop) [DecidablePred p] :
    Decidable (∀ x ∈ items, p x) :=
  decidable_of_bool (items.all (p ·)) (by simp)

@[inline] instance (priority := high) (items : List α) (p : α → Prop) [DecidablePred p] :
    Decidable (∃ x ∈ items, p x) :=
  decidable_of_bool (items.any (p ·)) (by simp)

@[inline] instance (priority := high) (item : Option α) (p : α → Prop) [DecidablePred p] :
    Decidable (∀ x ∈ item, p x) :=
  decidable_of_bool (item.all (p ·)) (by cases item <;> simp)

@[inline] instance (priority := high) (item : Option α) (p : α → Prop) [DecidablePred p] :
    Decidable (∃ x ∈ item, p x) :=
  decidable_of_bool (item.any (p ·)) (by cases item <;> simp)

@[inline] instance (priority := high) (p : Bool → Prop) [DecidablePred p] : Decidable (∀ x, p x) :=
  decidable_of_iff (p false ∧ p true) Bool.forall_bool.symm

@[inline] instance (priority := high) (n : Nat) (p : Nat → Prop) [DecidablePred p] : Decidable (∀ x < n, p x) :=
  decidable_of_bool ((List.range n).all (p ·)) (by simp)

end Cabletrench
