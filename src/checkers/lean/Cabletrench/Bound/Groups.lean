import Cabletrench.Node.Node

/-! The duals of an arborescence: a tree enters each group of vertices, so it pays what each has paid. -/
namespace Cabletrench

/-- The groups are numbered from 1 to `count`. The first are the single vertices. -/
structure Groups where
  count : Nat
  /-- The next larger group, a smaller one, and the payment. -/
  (up down pay : Table Nat)

namespace Groups
variable (G : Groups)

@[inline] def next (g : Nat) : Nat := max (G.up g) (g + 1)

theorem lt_next (g : Nat) : g < G.next g := by simp only [next]; omega

inductive Within : Nat → Nat → Prop
  | self {g} : Within g g
  | further {a g} : Within (G.next a) g → Within a g

variable {G} in
theorem Within.le {a g : Nat} (h : G.Within a g) : a ≤ g := by
  induction h with
  | self => omega
  | @further a => have := G.lt_next a; omega

theorem within_iff {a g : Nat} : G.Within a g ↔ a = g ∨ G.Within (G.next a) g :=
  ⟨fun h => by cases h <;> simp [*], fun h => h.elim (· ▸ .self) .further⟩

open Classical in
/-- The payments of the groups that an arc from `tail` to `head` enters. -/
noncomputable def charge (head tail : Nat) : Nat :=
  ∑ g ∈ upTo G.count, if G.Within head g ∧ ¬G.Within tail g then G.pay g else 0

/-- The same, found by climbing from both ends until they meet. -/
def climb (head tail total : Nat) : Nat :=
  if G.count < head ∨ head = tail then total
  else if head < tail then climb (G.next head) tail (total + G.pay head)
  else climb head (G.next tail) total
termination_by (G.count + 1 - head) + (G.count + 1 - tail)
decreasing_by all_goals have := G.lt_next head; have := G.lt_next tail; omega

theorem charge_le_climb (head tail total : Nat) : total + G.charge head tail ≤ G.climb head tail total := by
  fun_induction climb with
  | case1 head tail total done =>
    suffices G.charge head tail = 0 by omega
    exact sum_eq_zero fun g member => if_neg fun ⟨inside, outside⟩ => by have := inside.le; grind [mem_upTo]
  | case2 head tail total _ _ ih =>
    have : G.charge head tail ≤ G.charge (G.next head) tail + ∑ g ∈ upTo G.count, if g = head then G.pay g else 0 := by
      rw [charge, charge, ← sum_add]
      exact sum_le_sum fun g _ => by have := G.within_iff (a := head) (g := g); grind
    rw [sum_single (nodup_upTo _)] at this
    grind
  | case3 head tail total _ _ ih =>
    have : G.charge head tail ≤ G.charge head (G.next tail) :=
      sum_le_sum fun g _ => by have := G.within_iff (a := tail) (g := g); grind
    omega

/-- The source is in no group, and no group is empty. -/
def Fits (size : Nat) : Prop :=
  G.count < G.next 0 ∧ ∀ g ∈ upTo G.count, g ≤ size ∨ 0 < G.down g ∧ G.next (G.down g) = g

variable {G} {size : Nat}

theorem Fits.source (fits : G.Fits size) {g : Nat} (member : g ∈ upTo G.count) : ¬G.Within 0 g := by
  have := mem_upTo.1 member
  have := fits.1
  rw [within_iff]
  rintro (_ | inside)
  · omega
  · have := inside.le; omega

theorem Fits.charge_le (fits : G.Fits size) (head tail : Nat) : G.charge head tail ≤ G.charge head 0 :=
  sum_le_sum fun g member => by have := fits.source member; grind

theorem Fits.member (fits : G.Fits size) (g : Nat) : g ∈ upTo G.count → ∃ v, v ∈ upTo size ∧ G.Within v g := by
  induction g using by_measure id with
  | step g ih =>
    intro member
    have := mem_upTo.1 member
    rcases fits.2 g member with single | ⟨_, next⟩
    · exact ⟨g, mem_upTo.2 (by omega), .self⟩
    have := G.lt_next (G.down g)
    obtain ⟨v, inside, within⟩ := ih (G.down g) (by simp; omega) (mem_upTo.2 (by omega))
    have grow {a b} (h : G.Within a b) : G.Within a (G.next b) := by
      induction h with
      | self => exact .further .self
      | further _ ih => exact .further ih
    exact ⟨v, inside, next ▸ grow within⟩

/-- The member of least rank is entered from outside. -/
theorem Fits.paid {N : Node} {S : Tree} (fits : G.Fits N.size) (h : N.Solves S) :
    sum (upTo G.count) G.pay ≤ ∑ v ∈ N.vertices, G.charge v (S.pick v).tail := by
  simp only [charge]
  rw [sum_swap]
  refine sum_le_sum fun g member => ?_
  obtain ⟨_, some⟩ := fits.member g member
  obtain ⟨v, ⟨inside, within⟩, first⟩ := exists_least (p := fun v => v ∈ upTo N.size ∧ G.Within v g) S.rank some
  have outside : ¬G.Within (S.pick v).tail g := by
    have := first (S.pick v).tail
    have := fits.source member
    have := h.hangs v inside
    clear first
    tree_grind
  exact Nat.le_trans (by simp [within, outside]) (le_sum inside (by simp))

end Groups
end Cabletrench
