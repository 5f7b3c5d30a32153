import Cabletrench.Layout.Scale

/-! Dropping a dead end breaks no limit and costs nothing more. -/
namespace Cabletrench
variable {P : Problem} {L : Layout}

/-- Each of its leaves is needed or optional. -/
def Site.Tidy (site : Site P) (L : Layout) : Prop :=
  ∀ v ∈ P.vertices, L.feed v ≠ .unused → site.needed v ∨ site.optional v ∨ ∃ c ∈ P.vertices, L.parent c = v

def Layout.drop (L : Layout) (v : Nat) : Layout := { L with feed := fun u => if u = v then .unused else L.feed u }

theorem Problem.Valid.drop (valid : P.Valid L) (site : Site P) {v : Nat} (member : v ∈ P.vertices)
    (spare : ¬site.needed v) (junction : (P.point v).role ≠ .terminal) (leaf : ∀ c ∈ P.vertices, L.parent c ≠ v) :
      P.Valid (L.drop v) := by
  have empty : L.load v = 0 := by
    rw [valid.load v member, sum_eq_zero fun c inside =>
      if_neg (leaf c inside), ((site.points v member).2.2 junction).1]
  have parent c : (L.drop v).parent c = if c = v then 0 else L.parent c := by
    by_cases c = v <;> simp [Layout.drop, Layout.parent, *]
  have digs {e} : P.Digs (L.drop v) e → P.Digs L e := fun ⟨c, inside, u, feed⟩ => ⟨c, inside, u, by grind [Layout.drop]⟩
  refine ⟨fun u inside => ?_, fun u inside => ?_, fun e inside required => ?_, fun most limit => ?_,
    fun u inside most limit => ?_, fun u inside used => valid.reach u inside (by grind [Layout.drop]),
    fun forbidden e f one other => valid.pairs forbidden e f (digs one) (digs other),
    fun forbidden e f u w one other joins left apart right =>
      valid.strings forbidden e f u w (digs one) (digs other) joins left apart ?_⟩
  · by_cases same : u = v
    · simp [Layout.drop, same, Problem.WellFed, junction]
    have fed := valid.fed u inside
    have := leaf u inside
    cases feed : L.feed u <;> simp_all [Layout.drop, Problem.WellFed, Layout.parent]
  · refine (valid.load u inside).trans (congrArg _ (sum_congr fun c _ => ?_))
    rw [parent]; by_cases c = v <;> simp [Layout.drop, *]
  · obtain ⟨c, within, u, feed⟩ := valid.required e inside required
    have : c ≠ v := by
      rintro rfl
      exact spare ((site.needed_iff c member).2
        (.inr ⟨e, inside, required, by have := (valid.trench member feed).joins; grind [Edge.Joins]⟩))
    exact ⟨c, within, u, by simp [Layout.drop, this, feed]⟩
  · exact Nat.le_trans (sum_le_sum fun c _ => by by_cases same : c = v <;> simp [Layout.drop, same])
      (valid.roots most limit)
  · refine Nat.le_trans (sum_le_sum fun c _ => ?_) (valid.onward u inside most limit)
    rw [parent]; by_cases same : c = v <;> simp [same, Nat.ne_of_lt (mem_upTo.1 inside).1]
  · clear joins left
    generalize [f, e] = used at right
    induction right with
    | here fresh dug joins meets => exact .here fresh (digs dug) joins meets
    | later fresh dug joins meets _ ih => exact .later fresh (digs dug) joins meets ih

theorem Problem.Valid.tidy (valid : P.Valid L) (site : Site P) (s : Scale) :
    ∃ T, P.Valid T ∧ site.Tidy T ∧ s.cost P T ≤ s.cost P L := by
  obtain ⟨T, ⟨valid, cheap⟩, least⟩ := exists_least (p := fun T => P.Valid T ∧ s.cost P T ≤ s.cost P L)
    (fun T => ∑ v ∈ P.vertices, if T.feed v = .unused then 0 else 1) ⟨valid, Nat.le_refl _⟩
  refine ⟨T, valid, fun v member used => Classical.byContradiction fun dead => ?_, cheap⟩
  simp only [not_or, not_exists, not_and] at dead
  obtain ⟨spare, notOptional, leaf⟩ := dead
  have none : (P.point v).revenue = none := by simpa [Site.optional, spare] using notOptional
  refine Nat.not_lt.2 (least (T.drop v) ⟨valid.drop site member spare
      (fun terminal => spare ((site.needed_iff v member).2 (.inl ⟨terminal, none⟩))) leaf,
      Nat.le_trans (sum_le_sum fun u _ => ?_) cheap⟩)
    (sum_lt_sum member (by simp [Layout.drop, used]) fun u _ => by by_cases same : u = v <;> simp [Layout.drop, same])
  by_cases same :
    u = v <;> simp [Layout.drop, same, Scale.fixed, Scale.perCable, none, Scale.whole, Scale.floor, Scale.quotient_eq]

end Cabletrench
