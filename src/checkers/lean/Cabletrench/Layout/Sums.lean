import Cabletrench.Layout.Site

/-! Sums of a weight over all that lies beyond each vertex, as the loads are of the cables. -/
namespace Cabletrench
variable {P : Problem} {L : Layout} {own beyond : Nat → Nat}

def Problem.Sums (P : Problem) (L : Layout) (own beyond : Nat → Nat) : Prop :=
  ∀ v ∈ P.vertices, beyond v = own v + ∑ c ∈ P.vertices, if L.parent c = v then beyond c else 0

def Problem.cables (P : Problem) (v : Nat) : Nat := (P.point v).cables

theorem Problem.Valid.loads (valid : P.Valid L) : P.Sums L P.cables L.load := valid.load

private def sumBeyond (P : Problem) (L : Layout) (own : Nat → Nat) (deepest v : Nat) : Nat :=
  own v + ∑ c ∈ P.vertices,
    if L.parent c = v ∧ L.depth v < L.depth c ∧ L.depth c ≤ deepest then sumBeyond P L own deepest c else 0
termination_by deepest - L.depth v

theorem Problem.Valid.exists_sums (valid : P.Valid L) (own : Nat → Nat) : ∃ beyond, P.Sums L own beyond := by
  refine ⟨sumBeyond P L own (sum P.vertices L.depth), fun v member => ?_⟩
  rw [sumBeyond]
  refine congrArg _ (sum_congr fun c inside => ?_)
  have := valid.above inside
  have := le_sum (f := L.depth) inside (by simp)
  grind [mem_upTo]

private def label {α : Type} (L : Layout) (source : α) (step : Nat → α → α) (v : Nat) : α :=
  if v = 0 then source
    else step v (if L.depth (L.parent v) < L.depth v then label L source step (L.parent v) else source)
termination_by L.depth v

/-- A value may be defined from the source outward. -/
theorem Problem.Valid.exists_labels {α : Type} (valid : P.Valid L) (source : α) (step : Nat → α → α) :
    ∃ value : Nat → α, value 0 = source ∧ ∀ v ∈ P.vertices, value v = step v (value (L.parent v)) := by
  have origin : label L source step 0 = source := by rw [label, if_pos rfl]
  refine ⟨label L source step, origin, fun v member => ?_⟩
  rw [label, if_neg (Nat.ne_of_gt (mem_upTo.1 member).1)]
  by_cases first : L.parent v = 0
  · simp [first, origin]
  · rw [if_pos (valid.above member first).2.2]

namespace Problem.Sums
variable (sums : P.Sums L own beyond) (valid : P.Valid L) {v : Nat}
include sums

theorem own_le (member : v ∈ P.vertices) : own v ≤ beyond v := by have := sums v member; omega

theorem child_le {c : Nat} (inside : c ∈ P.vertices) (member : L.parent c ∈ P.vertices) :
    own (L.parent c) + beyond c ≤ beyond (L.parent c) := by
  rw [sums _ member]
  exact Nat.add_le_add_left (Nat.le_trans (by simp) (le_sum inside (by simp))) _

include valid

theorem of_unused (member : v ∈ P.vertices) (unused : L.feed v = .unused) : beyond v = own v := by
  rw [sums v member, sum_eq_zero fun c inside => by have := valid.above inside; grind [mem_upTo]]; rfl

/-- Summation by parts: a level rises along the arcs by as much as the weights have at their ends. -/
theorem by_parts_rat (level : Nat → Rat) (source : level 0 = 0) :
    (∑ v ∈ P.vertices, beyond v * (level v - level (L.parent v))) = ∑ v ∈ P.vertices, own v * level v := by
  have each : (∑ v ∈ P.vertices, beyond v * level v) = ∑ v ∈ P.vertices,
      (own v * level v + ∑ c ∈ P.vertices, if L.parent c = v then beyond c * level v else 0) := by
    refine sum_congr fun v member => ?_
    rw [sums v member, Rat.natCast_add, Rat.add_mul,
      sum_hom (fun a : Nat => (a : Rat) * level v) (by simp) (by simp [Rat.add_mul])]
    exact congrArg _ (sum_congr fun c _ => by split <;> simp)
  rw [sum_add, sum_fibers (nodup_upTo _), sum_congr (f := fun c => if L.parent c ∈ _ then _ else _)
    (g := fun c => beyond c * level (L.parent c)) fun c inside => by have := valid.above inside; grind] at each
  rw [sum_congr (g := fun v => beyond v * level v - beyond v * level (L.parent v)) (by grind), sum_sub_rat]
  grind

theorem by_parts (level : Nat → Int) (source : level 0 = 0) :
    (∑ v ∈ P.vertices, beyond v * (level v - level (L.parent v))) = ∑ v ∈ P.vertices, own v * level v := by
  rw [← Rat.intCast_inj, sum_toRat, sum_toRat]
  simpa [Rat.intCast_natCast] using sums.by_parts_rat valid (fun v => level v) (by simp [source])

theorem le_total (v : Nat) : v ∈ P.vertices → beyond v ≤ sum P.vertices own := by
  induction v using by_measure L.depth with
  | step v ih =>
    intro member
    by_cases first : L.parent v = 0
    · have total := sums.by_parts valid (fun v => if v = 0 then 0 else 1) rfl
      rw [sum_congr (f := fun v => (own v : Int) * _) (g := fun v => (own v : Int)) (by grind [mem_upTo]), ←
        sum_toInt] at total
      refine Int.ofNat_le.1 (total ▸ Int.le_trans ?_ (le_sum member (by grind [mem_upTo])))
      simp [first, Nat.ne_of_gt (mem_upTo.1 member).1]
    · obtain ⟨inside, _, depth⟩ := valid.above member first
      have := ih _ depth inside
      have := sums.child_le member inside
      omega

end Problem.Sums
end Cabletrench
