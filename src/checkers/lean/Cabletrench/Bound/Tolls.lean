import Cabletrench.Node.Node
import Std.Data.HashMap

/-!
Potentials stand for tolls, which are charged to the cables and refunded to the trenches. What is
left is a cost for each arc, whose sum over a solution is at most that solution's cost.
-/
namespace Cabletrench
variable {N : Node} {S : Tree}

/-- What rises by at most `step` along each arc is at most the sum of the steps of lower rank. -/
theorem Node.Solves.rise (h : N.Solves S) {level step : Nat → Int} (source : level 0 ≤ 0)
    (positive : ∀ v ∈ N.vertices, 0 ≤ step v)
    (rises : ∀ v ∈ N.vertices, S.Uses v → level v ≤ level (S.pick v).tail + step v) (v : Nat) :
    v ∈ N.vertices → level (S.pick v).tail ≤ ∑ u ∈ N.vertices, if S.rank u < S.rank v then step u else 0 := by
  induction v using by_measure S.rank with
  | step v ih =>
    intro member
    obtain ⟨within, used, rank, _⟩ := h.hangs v member
    by_cases first : (S.pick v).tail = 0
    · rw [first]
      exact Int.le_trans source (sum_nonneg fun u inside => by have := positive u inside; omega)
    have inside : (S.pick v).tail ∈ N.vertices := mem_upTo.2 (by omega)
    have := ih _ rank inside
    have := rises _ inside used
    have := sum_le_but_one (f := fun u => if S.rank u < S.rank (S.pick v).tail then step u else 0)
      (g := fun u => if S.rank u < S.rank v then step u else 0) inside (-step (S.pick v).tail)
      fun u inside => by have := positive u inside; clear ih rises positive; grind
    simp only [Node.vertices] at *
    omega

structure Tolls where
  D : Table Nat
  /-- By vertex, and then by terminal. -/
  potentials : Table (Std.HashMap Nat Nat)
  rootPrice : Nat

/-- A terminal that has a potential at a vertex. -/
structure Payer where
  (terminal potential cables : Nat)
  /-- From this detour on it pays nothing, unless this is `never`. -/
  tooLong : Nat

@[noinline] def never : Nat := 2 ^ 62

def Payer.of (N : Node) (entry : Nat × Nat) : Payer :=
  let cables := N.cables entry.1
  ⟨entry.1, entry.2, cables, if cables = 0 then never else entry.2 / cables + 1⟩

/-- Adds up `toll` over sorted payers, until the rest pay nothing. -/
@[specialize] def collect (toll : Payer → Nat) (detour : Nat) : List Payer → Nat → Nat
  | [], total => total
  | payer :: rest, total => if payer.tooLong ≤ detour then total else collect toll detour rest (total + toll payer)

theorem collect_eq {toll : Payer → Nat} {detour total : Nat} {payers : List Payer}
    (sorted : payers.Pairwise fun a b => b.tooLong ≤ a.tooLong)
    (free : ∀ payer ∈ payers, payer.tooLong ≤ detour → toll payer = 0) :
    collect toll detour payers total = total + sum payers toll := by
  induction payers generalizing total with
  | nil => rfl
  | cons payer rest ih =>
    rw [collect]
    split
    · refine (congrArg (total + ·) (sum_eq_zero fun p listed => free p listed ?_)).symm
      rcases List.mem_cons.1 listed with rfl | later
      · assumption
      · have := (List.pairwise_cons.1 sorted).1 p later; omega
    · rw [ih (by grind) (by grind), sum_cons]; omega

namespace Tolls
variable (t : Tolls) (N : Node)

@[inline] def potential (k v : Nat) : Nat := (t.potentials v).getD k 0
@[inline] def detour (j : Nat) (a : Arc) : Nat := t.D a.tail + a.s - t.D j

def toll (k j : Nat) (a : Arc) : Nat :=
  if k = j ∨ a.kind = .unused then 0 else t.potential k j - N.cables k * t.detour j a - t.potential k a.tail

/-- What an arc costs before its refunds: its trench, and the way of its head's own cables. -/
@[inline] def gross (j : Nat) (a : Arc) : Nat :=
  if a.kind = .unused then a.dig
  else a.dig + N.cables j * (t.D a.tail + a.s) + t.potential j a.tail + if a.kind = .opening then t.rootPrice else 0

def net (j : Nat) (a : Arc) : Int := t.gross N j a - a.rebate - (∑ k ∈ N.vertices, t.toll N k j a : Nat)

def payers (j : Nat) : List Payer :=
  (((t.potentials j).toList.filter (·.1 ≠ j)).map (.of N)).mergeSort fun a b => b.tooLong ≤ a.tooLong

/-- At least the tolls on an arc. `behind` gives the potentials at its tail, or less. -/
@[inline] def refund (j : Nat) (a : Arc) (payers : List Payer) (behind : Nat → Nat) : Nat :=
  if a.kind = .unused then 0 else
  let detour := t.detour j a
  collect (fun p => p.potential - p.cables * detour - behind p.terminal) (min detour (never - 1)) payers 0

theorem le_refund (j : Nat) (a : Arc) {behind : Nat → Nat} (less : ∀ k, behind k ≤ t.potential k a.tail) :
    (∑ k ∈ N.vertices, t.toll N k j a) ≤ t.refund j a (t.payers N j) behind := by
  unfold refund
  split
  · simp [toll, *]
  let entries := (t.potentials j).toList.filter (·.1 ≠ j)
  let own (e : Nat × Nat) := e.2 - N.cables e.1 * t.detour j a - behind e.1
  simp only
  rw [collect_eq, payers, sum_perm (List.mergeSort_perm ..), sum_map, Nat.zero_add]
  · calc _ ≤ ∑ k ∈ N.vertices, ∑ e ∈ entries, if e.1 = k then own e else 0 := sum_le_sum fun k _ => by
          cases has : (t.potentials j)[k]? with
          | none => simp [toll, potential, Std.HashMap.getD_eq_getD_getElem?, has]
          | some p =>
            by_cases same : k = j
            · simp [toll, same]
            refine Nat.le_trans ?_ (le_sum (x := (k, p)) (by simpa [entries, same] using has) (by simp))
            have : t.potential k j = p := by simp [potential, Std.HashMap.getD_eq_getD_getElem?, has]
            have := less k
            simp only [toll, own]; grind
      _ ≤ _ := by rw [sum_fibers (nodup_upTo _)]; exact sum_le_sum fun e _ => by simp only [Payer.of, own]; grind
  · exact (List.pairwise_mergeSort (by grind) (by grind) _).imp (by simp)
  · simp only [payers, List.mem_mergeSort, List.forall_mem_map, Payer.of]
    intro e _ short
    split at short
    · simp only [never] at short; omega
    have := (Nat.div_lt_iff_lt_mul (x := e.2) (k := N.cables e.1) (y := t.detour j a) (by omega)).1 (by omega)
    grind

variable {t N}

/-- On each arc, detour and toll make up the rise of a terminal's potential. -/
theorem own_way (h : N.Solves S) (near : N.Nearer t.D) (source : ∀ k, t.potential k 0 = 0) {k : Nat}
    (member : k ∈ N.vertices) : N.cables k * t.D (S.pick k).tail + t.potential k (S.pick k).tail
      ≤ N.cables k * S.dist (S.pick k).tail + ∑ v ∈ N.vertices, (t.toll N k v (S.pick v) : Int) := by
  -- The step at `k` itself is not of lower rank, so it may be anything.
  have rise := h.rise (level := fun v => N.cables k * t.D v + t.potential k v - N.cables k * S.dist v)
    (step := fun v => if v = k then t.potential k k else t.toll N k v (S.pick v))
    (by simp [near.1, source, h.source]) (by grind) (fun v inside used => by
      have real : (S.pick v).kind ≠ .unused := by tree_grind
      have := near.2 v inside _ (h.picks v inside) real
      have long := cables_mono (N.cables k) (h.hangs v inside).2.2.2.1
      have detour : t.D v + t.detour v (S.pick v) = t.D (S.pick v).tail + (S.pick v).s := by simp only [detour]; omega
      have detour := congrArg (fun x : Nat => ((N.cables k * x : Nat) : Int)) detour
      simp only [toll, real, or_false, Nat.mul_add, Int.mul_add, ← Int.natCast_mul] at long detour ⊢
      by_cases same : v = k
      · subst same; simp only [if_true]; omega
      · simp only [same, Ne.symm same, if_false]; omega) k member
  have : (∑ v ∈ N.vertices, if S.rank v < S.rank k then
    (if v = k then t.potential k k else t.toll N k v (S.pick v) : Int) else 0)
      ≤ ∑ v ∈ N.vertices, (t.toll N k v (S.pick v) : Int) := sum_le_sum fun v _ => by clear rise; grind
  omega

theorem net_le_cost (h : N.Solves S) (near : N.Nearer t.D) (source : ∀ k, t.potential k 0 = 0)
    (limited : N.openings = none → t.rootPrice = 0) :
    N.constant - t.rootPrice * N.openings.getD 0 + (∑ v ∈ N.vertices, t.net N v (S.pick v)) ≤ N.cost S := by
  have roots : t.rootPrice * (∑ v ∈ N.vertices, (S.pick v).opens) ≤ t.rootPrice * N.openings.getD 0 := by
    cases limit : N.openings with
    | none => simp [limited limit]
    | some most => exact cables_mono _ (h.openings most limit)
  have each : (∑ k ∈ N.vertices, ((t.gross N k (S.pick k) : Int) - (S.pick k).rebate))
      ≤ ∑ k ∈ N.vertices, ((S.pick k).t + N.cables k * S.dist k + t.rootPrice * (S.pick k).opens
        + ∑ v ∈ N.vertices, (t.toll N k v (S.pick v) : Int)) := sum_le_sum fun k member => by
    have := own_way h near source member
    have := cables_mono (N.cables k) (h.hangs k member).2.2.2.1
    have := h.cables_nonneg (N.cables k) (mem_upTo.1 member).2
    have : 0 ≤ ∑ v ∈ N.vertices, (t.toll N k v (S.pick v) : Int) := sum_nonneg (by simp)
    clear roots
    cases kind : (S.pick k).kind <;> simp [gross, Arc.opens, Arc.t, kind] <;> grind
  rw [sum_add, sum_add, ← mul_sum, sum_swap] at each
  simp only [net, Node.cost, sum_toInt]
  rw [sum_sub]
  omega

end Tolls
end Cabletrench
