import Cabletrench.Node.Node

/-! Two things that a best solution may be assumed to have: no dead ends, and a cost in whole units. -/
namespace Cabletrench.Node
variable {N : Node} {S : Tree}

/-- It has no cables, and may be left out for nothing. Any other vertex is a terminal of the node. -/
def isJunction (N : Node) (v : Nat) : Bool :=
  N.cables v = 0 && (N.into v).any fun a => a.kind = .unused && a.tail = 0 && a.dig = a.rebate

/-- Each junction in use leads on, unless its arc pays. -/
def Tidy (N : Node) (S : Tree) : Prop :=
  ∀ v ∈ N.vertices, S.Uses v → N.isJunction v → 0 ≤ (S.pick v).t → ∃ c ∈ N.vertices, (S.pick c).tail = v

theorem Solves.tidy (h : N.Solves S) : ∃ T, N.Solves T ∧
    (∀ v, ¬N.isJunction v → T.pick v = S.pick v) ∧ N.cost T ≤ N.cost S ∧ N.Tidy T := by
  refine h.descend (fun _ a => a.kind ≠ .unused) (by simp) fun T h kept untidy => ?_
  obtain ⟨v, member, used, junction, dear, leaf⟩ : ∃ v ∈ N.vertices, T.Uses v ∧ N.isJunction v
      ∧ 0 ≤ (T.pick v).t ∧ ∀ c ∈ N.vertices, (T.pick c).tail ≠ v := by simpa [Tidy] using untidy
  obtain ⟨empty, a, has, ⟨unused, tail⟩, free⟩ : N.cables v = 0 ∧ ∃ a ∈ N.into v,
      (a.kind = .unused ∧ a.tail = 0) ∧ a.dig = a.rebate := by simpa [isJunction] using junction
  have := h.source
  have := h.rank_source v member
  have := mem_upTo.1 member
  refine ⟨⟨fun u => if u = v then a else T.pick u, fun u => if u = v then a.s else T.dist u, T.rank⟩,
    ⟨by grind, by grind [h.picks], ?_, h.opens_le (by grind)⟩, by grind, ?_,
    ⟨v, member, by tree_grind⟩, by grind⟩
  · intro u inside
    have := h.hangs u inside
    have := leaf u inside
    tree_grind
  · refine Int.add_le_add_left (sum_le_sum fun u _ => ?_) _
    by_cases u = v <;> simp_all [Arc.t]

theorem Tidy.without (tidy : N.Tidy S) (lost : Nat → Arc → Bool) : (N.without lost).Tidy S := by
  intro v member used junction
  refine tidy v member used ?_
  simp only [isJunction, Bool.and_eq_true, List.any_eq_true, mem_without (N := N) member] at junction ⊢
  exact ⟨junction.1, junction.2.imp fun _ is => ⟨is.1.1, is.2⟩⟩

/-- All its costs are multiples of `unit`. -/
def InUnits (N : Node) (unit : Nat) : Prop :=
  (unit : Int) ∣ N.constant ∧ ∀ v ∈ N.vertices, ∀ a ∈ N.into v, unit ∣ a.s ∧ unit ∣ a.dig ∧ unit ∣ a.rebate

def needUnits (N : Node) (unit : Nat) : Check (Fact (N.InUnits unit)) := do
  if one : unit = 1 then return ⟨by simp [InUnits, one, Int.one_dvd]⟩ else
  let ⟨constant⟩ ← need ((unit : Int) ∣ N.constant) "the constant is no multiple of the unit"
  let ⟨arcs⟩ ← needEach N.vertices fun v => needAll (N.into v)
    (fun a => unit ∣ a.s ∧ unit ∣ a.dig ∧ unit ∣ a.rebate) (s!"arc {·.id} costs no multiple of the unit")
  return ⟨constant, arcs⟩

/-- A bound on all solutions with the same arcs may be rounded up. -/
theorem Solves.round (h : N.Solves S) {unit : Nat} (positive : 0 < unit) (units : N.InUnits unit) {x : Int}
    (bound : ∀ dist, N.Solves { S with dist } → x ≤ N.cost { S with dist }) : up unit x ≤ N.cost S := by
  let dist (v : Nat) : Int := S.dist v / unit * unit
  have solves : N.Solves { S with dist } := by
    refine { h with source := by simp [dist, h.source], hangs := fun v member => ?_ }
    obtain ⟨inside, used, rank, long, unused⟩ := h.hangs v member
    obtain ⟨k, whole⟩ := (units.2 v member _ (h.picks v member)).1
    have := Int.ediv_mul_le (S.dist (S.pick v).tail) (b := unit) (by omega)
    have : S.dist (S.pick v).tail / unit + k ≤ S.dist v / unit :=
      (Int.le_ediv_iff_mul_le (by omega)).2 (by rw [whole] at long; push_cast at long; grind)
    have := cables_mono unit this
    exact ⟨inside, used, rank, by simp only [dist, whole]; push_cast; grind, unused⟩
  refine Int.le_trans (up_le positive ?_ (bound dist solves)) (Int.add_le_add_left (sum_le_sum fun v _ => ?_) _)
  · refine Int.dvd_add units.1 (dvd_sum fun v member => ?_)
    obtain ⟨_, dig, rebate⟩ := units.2 v member _ (h.picks v member)
    exact Int.dvd_add (Int.dvd_sub (Int.natCast_dvd_natCast.2 dig) (Int.natCast_dvd_natCast.2 rebate))
      (Int.dvd_mul_of_dvd_right (Int.dvd_mul_left ..))
  · exact Int.add_le_add_left (cables_mono _ (Int.ediv_mul_le _ (by omega))) _

end Cabletrench.Node
