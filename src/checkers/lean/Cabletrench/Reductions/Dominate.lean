import Cabletrench.Node.Lookup

/-! `dominate` and `thin`: a vertex may be hung on an arc from the source. And `orient`. -/
namespace Cabletrench.Node
variable {N : Node} {S : Tree}

/-- It has no more roots than it may open. -/
def MayOpenAll (N : Node) : Prop :=
  ∀ most ∈ N.openings, (∑ v ∈ N.vertices, if (N.into v).any (·.kind = .opening) then 1 else 0) ≤ most

/-- The compiler would move a `decide` into the loops that use its result. -/
@[noinline] def mayOpenAll (N : Node) : Bool := @decide N.MayOpenAll (by unfold MayOpenAll; infer_instance)

/-- `b` is as good as `a`, whether `own` cables pass their head, or `all`. -/
def Beats (b a : Arc) (D : Table Nat) (own all : Nat) : Prop :=
  if a.kind = .unused then b.dig + a.rebate + own * b.s ≤ a.dig + b.rebate
  else ∀ c ∈ [own, all], b.dig + a.rebate + c * b.s ≤ a.dig + b.rebate + c * (D a.tail + a.s)

instance (b a : Arc) (D : Table Nat) (own all : Nat) : Decidable (Beats b a D own all) := by
  unfold Beats; infer_instance

theorem Solves.rehang (h : N.Solves S) {D : Table Nat} (near : N.Nearer D) {j : Nat} {b : Arc}
    (member : j ∈ N.vertices) (has : b ∈ N.into j) (tail : b.tail = 0)
    (allowed : b.kind = .trench ∨ b.kind = .opening ∧ N.MayOpenAll)
    (beats : Beats b (S.pick j) D (N.cables j) (sum N.vertices N.cables)) :
    ∃ T, N.Solves T ∧ N.cost T ≤ N.cost S ∧ ∀ v, T.pick v = if v = j then b else S.pick v := by
  have ⟨positive, inside⟩ := mem_upTo.1 member
  obtain ⟨within, used, _, long, _⟩ := h.hangs j member
  have nearer := h.nearer near _ within used
  let pick v := if v = j then b else S.pick v
  have picks : ∀ v ∈ N.vertices, pick v ∈ N.into v := by grind [h.picks]
  have openings : ∀ most ∈ N.openings, (∑ v ∈ N.vertices, (pick v).opens) ≤ most := by
    rcases allowed with _ | ⟨_, all⟩
    · exact h.opens_le (by grind)
    · exact fun most limit => Int.le_trans (sum_le_sum fun v member => by
        by_cases opens : (pick v).kind = .opening
        · rw [Arc.opens, if_pos opens, if_pos (List.any_eq_true.2 ⟨_, picks v member, by simpa⟩)]; omega
        · rw [Arc.opens, if_neg opens]; omega) (all most limit)
  have hangs (dist : Nat → Int) (source : dist 0 = 0) (own : b.s ≤ dist j)
      (others : ∀ v ∈ N.vertices, v ≠ j → S.Hangs N.size v → dist (S.pick v).tail + (S.pick v).s ≤ dist v) :
      N.Solves ⟨pick, dist, S.rank⟩ := by
    refine ⟨source, picks, fun v member => ?_, openings⟩
    have := h.hangs v member
    have := h.rank_source v member
    have := others v member
    clear picks openings others beats
    tree_grind
  have source := h.source
  have dear := h.cables_nonneg (N.cables j) inside
  by_cases shorter : (S.pick j).kind = .unused ∨ b.s ≤ D (S.pick j).tail + (S.pick j).s
  · refine ⟨_, hangs (fun v => if v = j then b.s else S.dist v) (by grind) (by simp)
      (by tree_grind), Int.add_le_add_left (sum_le_sum fun v _ => ?_) _, fun _ => rfl⟩
    have := cables_mono (N.cables j) (a := D (S.pick j).tail + (S.pick j).s) (b := S.dist j) (by omega)
    clear hangs picks openings
    simp only [Beats, List.forall_mem_cons] at beats
    by_cases v = j <;> grind [Arc.t]
  · -- Every cable may get longer by the difference.
    let more : Int := b.s - (D (S.pick j).tail + (S.pick j).s)
    refine ⟨_, hangs (fun v => if v = 0 then 0 else S.dist v + more) (by simp) (by grind)
      (by tree_grind), Int.add_le_add_left ?_ _, fun _ => rfl⟩
    refine Int.le_trans (sum_le_but_one (g := fun v => (S.pick v).t + N.cables v * S.dist v + more * N.cables v)
      member (b.t - (S.pick j).t) fun v member => by
        simp only [if_neg (Nat.ne_of_gt (mem_upTo.1 member).1), pick]; split <;> grind) ?_
    rw [sum_add, ← mul_sum, ← sum_toInt]
    clear hangs picks openings
    simp only [Beats, List.forall_mem_cons] at beats
    grind [Arc.t]

/-- Removes the `lost` arcs, each of which the `direct` arc into its head must beat. -/
@[inline] def dominated (N : Node) (D : Table Nat) (direct : Arc → Bool) (lost : Nat → Arc → Bool) :
    Check (Reduced N) := do
  let ⟨near⟩ ← N.needNearer D
  let all := sum N.vertices N.cables
  let mayOpen := N.mayOpenAll
  let ⟨beaten⟩ ← needEach N.vertices fun j =>
    let better := (N.into j).filter direct
    needAll (N.into j) (fun a => lost j a → ∃ b ∈ better, ¬lost j b ∧ b.tail = 0
      ∧ (b.kind = .trench ∨ b.kind = .opening ∧ mayOpen) ∧ Beats b a D (N.cables j) all)
      (s!"arc {·.id} is not dominated")
  return ⟨N.without lost, reduces_without fun S h j member picked => by
    obtain ⟨b, has, kept, tail, allowed, beats⟩ := beaten j member _ (h.picks j member) picked
    obtain ⟨T, solves, cheap, pick⟩ :=
      h.rehang near member (List.mem_filter.1 has).1 tail (by simpa [mayOpen, mayOpenAll] using allowed) beats
    exact ⟨T, solves, cheap, by simpa [pick] using kept, fun u _ => by rw [pick]; split <;> simp_all⟩⟩

def dominate (N : Node) (D : Table Nat) (direct remove : Array Nat) : Check (Reduced N) := do
  let direct ← N.findArcs direct
  let remove ← N.findArcs remove
  let mayOpen := N.mayOpenAll
  for v in N.vertices do
    let arcs := (N.into v).filter (direct.contains ·.id)
    insist (arcs.length ≤ 1) s!"two direct arcs enter vertex {N.name v}"
    for b in arcs do
      insist (b.tail = 0 ∧ (b.kind = .trench ∨ b.kind = .opening ∧ mayOpen))
        s!"arc {b.id} is not a direct arc that is always allowed"
  N.dominated D (direct.contains ·.id) fun _ a => remove.contains a.id

/-- The new arcs have the ids from `firstId` on. -/
def thin (N : Node) (firstId : Nat) (d : Table Nat) (threshold : Table (Option Int)) : Check (Reduced N) := do
  let direct j (t : Int) := Arc.withT { id := firstId + j - 1, tail := 0, kind := .trench, s := d j, dig := 0
                                        rebate := 0 } t
  let wider := { N with into := .ofFn N.size fun j => ((threshold j).map (direct j)).toList ++ N.into j }
  let ⟨M, reduces⟩ ← wider.dominated d (firstId ≤ ·.id) fun j a => a.kind = .trench && a.id < firstId
    && (threshold j).any (· ≤ a.t + N.cables j * (d a.tail + a.s - d j))
  return ⟨M, fun S h => reduces S
    { h with picks := fun v (member : v ∈ N.vertices) => by simp [(mem_upTo.1 member).2, h.picks v member] }⟩

/-- A solution that picked the arc would reach its tail from its head. -/
def orientOne (N : Node) (heads : Places) (id : Nat) : Check (Reduced N) := do
  let ⟨(j, a), _⟩ ← N.findArc heads id
  let ⟨inner, back⟩ ← need (a.tail ≠ 0 ∧ ∀ b ∈ N.into a.tail, b.kind ≠ .unused → b.tail = j)
    s!"the tail of arc {id} has another way in"
  return ⟨{ N with into := N.into.modify j (·.filter (· ≠ a)) }, fun S h =>
    ⟨S, ⟨h.source, fun v member => by
      have := h.picks v member
      have := h.hangs v member
      have := h.picks a.tail
      have := h.hangs a.tail
      tree_grind, h.hangs, h.openings⟩, Int.le_refl _⟩⟩

def orient (N : Node) (ids : List Nat) : Check (Reduced N) :=
  let heads := N.heads
  ids.foldlM (init := ⟨N, .refl N⟩) fun ⟨M, before⟩ id => do
    let ⟨K, further⟩ ← M.orientOne heads id
    return ⟨K, before.trans further⟩

end Cabletrench.Node
