import Cabletrench.Bound.Groups
import Cabletrench.Bound.Tolls
import Cabletrench.Node.Tidy

/-! `bound` and `price`: duals that leave every arc a reduced cost from 0, and each lost arc enough. -/
namespace Cabletrench

structure Duals extends Tolls where
  /-- What every arc into a vertex pays. -/
  base : Table Int
  groups : Groups
  /-- At most the reduced costs on a way from the source, and on a way on to a terminal. -/
  (before after : Table Nat)
  /-- For `price`: a lost arc must pay as its head's stand-in does, and have so much left. -/
  standIns : Option (Table Nat)

namespace Duals
variable {N : Node} {S : Tree} (d : Duals)

def value (N : Node) : Int :=
  N.constant - d.rootPrice * N.openings.getD 0 + sum N.vertices d.base + (sum (upTo d.groups.count) d.groups.pay : Nat)

noncomputable def reduced (N : Node) (j : Nat) (a : Arc) : Int := d.net N j a - d.base j - d.groups.charge j a.tail

/-- The reduced cost that an arc must have, if a solution with it is to cost `gap` more. -/
@[inline] def owed (gap j : Nat) (a : Arc) : Nat :=
  if a.kind = .unused then gap
  else max (max (d.before j - d.before a.tail) (d.after a.tail - d.after j)) (gap - d.before a.tail - d.after j)

/-- The ways end at terminals, or where a dead end could pay. -/
def Ends (N : Node) (v : Nat) : Prop := d.after v = 0 ∨ N.isJunction v ∧ ∀ a ∈ N.into v, a.rebate ≤ a.dig

variable {d}

theorem onward (h : N.Solves S) (tidy : N.Tidy S) (ends : ∀ v ∈ N.vertices, d.Ends N v) {step : Nat → Int}
    (positive : ∀ v ∈ N.vertices, 0 ≤ step v)
    (falls : ∀ v ∈ N.vertices, S.Uses v → d.after (S.pick v).tail ≤ d.after v + step v) :
    ∀ v ∈ N.vertices, S.Uses v → d.after v ≤ ∑ u ∈ N.vertices, if S.rank v < S.rank u then step u else 0 := by
  refine by_measure_down S.rank fun v member ih used => ?_
  rcases ends v member with last | ⟨junction, dear⟩
  · rw [last, Int.natCast_zero]
    exact sum_nonneg fun u inside => by have := positive u inside; omega
  obtain ⟨c, inside, rfl⟩ := tidy v member used junction (by have := dear _ (h.picks v member); grind [Arc.t])
  obtain ⟨_, _, rank, _, unused⟩ := h.hangs c inside
  have child : S.Uses c := .inr fun is => by have := unused is; have := mem_upTo.1 member; omega
  have := ih c inside rank child
  have := falls c inside child
  have := sum_le_but_one (f := fun u => if S.rank c < S.rank u then step u else 0)
    (g := fun u => if S.rank (S.pick c).tail < S.rank u then step u else 0) inside (-step c)
    fun u inside => by have := positive u inside; clear ih falls positive ends dear; grind
  simp only [Node.vertices] at *
  omega

/-- The reduced costs of an arc and of its two ways, which share no arc, come on top of the value. -/
theorem gaps (h : N.Solves S) (tidy : N.Tidy S) (start : d.before 0 = 0) (ends : ∀ v ∈ N.vertices, d.Ends N v)
    {gap : Nat → Nat} {left : Nat → Int} (pays : ∀ v ∈ N.vertices, d.owed (gap v) v (S.pick v) ≤ left v)
    {j : Nat} (member : j ∈ N.vertices) : gap j ≤ sum N.vertices left := by
  have positive v (inside : v ∈ N.vertices) : 0 ≤ left v := by have := pays v inside; omega
  have real v (inside : v ∈ N.vertices) (used : S.Uses v) := by
    have := pays v inside
    rw [owed, if_neg (used.resolve_left (Nat.ne_of_gt (mem_upTo.1 inside).1))] at this
    exact this
  by_cases used : S.Uses j
  case neg =>
    have := pays j member
    rw [owed, if_pos (by simpa using (not_or.1 used).2)] at this
    exact Int.le_trans this (le_sum member positive)
  have before := h.rise (level := fun v => d.before v) (by simp [start]) positive
    (fun v inside used => by have := real v inside used; omega) j member
  have after := onward h tidy ends positive (fun v inside used => by have := real v inside used; omega) j member used
  have := real j member used
  have apart := sum_le_but_one (g := left) (f := fun u => (if S.rank u < S.rank j then left u else 0)
      + if S.rank j < S.rank u then left u else 0) member (-left j)
    fun u inside => by have := positive u inside; clear real positive pays ends before after; grind
  rw [sum_add] at apart
  simp only [Node.vertices] at *
  omega

variable (d)

/-- Tests the arcs into `j`. Most pass a rough test, which takes the tail to have no potentials and no groups. -/
@[inline] def needPaid (N : Node) (fits : d.groups.Fits N.size) (lost : Nat → Arc → Bool) (gap j : Nat) :
    Check (Fact (∀ a ∈ N.into j, d.owed (if lost j a then gap else 0) j a ≤ d.reduced N j a)) :=
  let payers := d.payers N j
  let allGroups := d.groups.climb j 0 0
  let credit := (-d.base j).toNat
  let debit := (d.base j).toNat
  needEach (N.into j) fun a =>
    let isLost := lost j a
    let standIn := if isLost then d.standIns else none
    let has := d.gross N j a + credit
    let owes := a.rebate + debit + max (d.owed (if isLost then gap else 0) j a) (standIn.elim 0 (· j))
    if rough : owes + allGroups + d.refund j a payers (fun _ => 0) ≤ has then
      pure ⟨by
        have := d.le_refund N j a (behind := fun _ => 0) (by simp)
        have := d.groups.charge_le_climb j 0 0
        have := fits.charge_le j a.tail
        simp only [reduced, Tolls.net, owes, has, allGroups, payers, credit, debit, isLost] at rough ⊢
        omega⟩
    else
      let groups := if standIn.isSome then allGroups else d.groups.climb j a.tail 0
      let behind := d.potentials a.tail
      if exact : owes + groups + d.refund j a payers (behind.getD · 0) ≤ has then
        pure ⟨by
          have := d.le_refund N j a (behind := (behind.getD · 0)) (by simp [Tolls.potential, behind])
          have : d.groups.charge j a.tail ≤ groups := by
            have := d.groups.charge_le_climb j 0 0
            have := d.groups.charge_le_climb j a.tail 0
            have := fits.charge_le j a.tail
            simp only [groups, allGroups]; split <;> omega
          simp only [reduced, Tolls.net, owes, has, payers, credit, debit, isLost] at exact ⊢
          omega⟩
      else refuse (if isLost then s!"removing arc {a.id} is not justified" else s!"the duals overcharge arc {a.id}")

end Duals

/-- No solution without dead ends costs less than `value`, nor less than `cutoff` if it has a lost arc. -/
def Node.Bounded (N : Node) (value cutoff : Int) (lost : Nat → Arc → Bool) : Prop :=
  ∀ S, N.Solves S → N.Tidy S → value ≤ N.cost S ∧ ∀ v ∈ N.vertices, lost v (S.pick v) → cutoff ≤ N.cost S

def Duals.check (d : Duals) (N : Node) (unit : Nat) (value cutoff : Int) (lost : Nat → Arc → Bool) :
    Check (Fact (N.Bounded value cutoff lost)) := do
  let bound := d.value N
  let gap := gapTo unit bound cutoff
  let ⟨limited⟩ ← need (N.openings = none → d.rootPrice = 0) "there is a root price, but no limit on roots"
  let ⟨near⟩ ← N.needNearer d.D
  let ⟨proven⟩ ← need (value ≤ up unit bound) s!"the value {value} is above the {up unit bound} that is proven"
  let ⟨positive, enough, source, start, fits⟩ ← need (0 < unit ∧ cutoff ≤ up unit (bound + gap)
    ∧ (d.potentials 0).isEmpty ∧ d.before 0 = 0 ∧ d.groups.count < d.groups.next 0
    ∧ ∀ g ∈ upTo d.groups.count, g ≤ N.size ∨ 0 < d.groups.down g ∧ d.groups.next (d.groups.down g) = g)
    "the duals are malformed"
  let ⟨units⟩ ← N.needUnits unit
  let ⟨ends⟩ ← needAll N.vertices (fun v => d.after v = 0 ∨ N.isJunction v ∧ ∀ a ∈ N.into v, a.rebate ≤ a.dig)
    (s!"a way may end at vertex {N.name ·}")
  let ⟨paid⟩ ← needEach N.vertices (d.needPaid N fits lost gap)
  return ⟨by
    have total S (h : N.Solves S) : bound + (∑ v ∈ N.vertices, d.reduced N v (S.pick v)) ≤ N.cost S := by
      have net := d.net_le_cost h near (fun k => Std.HashMap.getD_of_isEmpty source) limited
      have groups := Int.ofNat_le.2 (Groups.Fits.paid fits h)
      simp only [bound, Duals.value, Duals.reduced]
      rw [sum_sub, sum_sub, ← sum_toInt]
      omega
    have pays S (h : N.Solves S) v (member : v ∈ N.vertices) := paid v member _ (h.picks v member)
    refine fun S h tidy => ⟨Int.le_trans proven (h.round positive units fun dist h => ?_), fun v member picked =>
      Int.le_trans enough (h.round positive units fun dist h => ?_)⟩
    · exact Int.le_trans (Int.le_add_of_nonneg_right
        (sum_nonneg fun v member => Int.le_trans (by omega) (pays _ h v member))) (total _ h)
    · have := Duals.gaps h tidy start ends (pays _ h) member
      rw [if_pos picked] at this
      exact Int.le_trans (Int.add_le_add_left this _) (total _ h)⟩

end Cabletrench
