import Cabletrench.Draws.Bands
import Cabletrench.Search.Search

/-! `draws` and `carry`: the bands of a flow meet each fork's rule, so it costs at least the sum of their totals. -/
namespace Cabletrench.Streets
variable {P : Problem} {z : Streets P}

/-- The greatest total worth with a band, or 0 if the rule allows none. -/
def totalWith (t : Added) (e : Entry) : Nat :=
  let added := t.to e
  if added < 2 * leastWorth then 0 else e.worth + added

theorem totalWith_eq {t : Added} {e : Entry} (h : 2 * leastWorth ≤ t.to e) : totalWith t e = e.worth + t.to e :=
  if_neg (Nat.not_lt.2 h)

structure Tally where
  (a b c : Added)
  best : Nat
  deriving Inhabited

def entriesAt (bands : Table (List Band)) (e : End) : List Entry := (bands e.1).map (·.entry e.2)

def Tally.of (top : Nat) (bands : Table (List Band)) (k : Fork) : Tally :=
  let first := entriesAt bands k.a
  let (a, b, c) := (levels top first, levels top (entriesAt bands k.b), levels top (entriesAt bands k.c))
  let toFirst := Added.of top k.mayGoUnfed a b c
  ⟨toFirst, .of top k.mayGoUnfed b c a, .of top k.mayGoUnfed c a b, ((first.map (totalWith toFirst)).max?).getD 0⟩

/-- A band's excess at a fork. -/
def Tally.excess (t : Tally) (k : Fork) (e : End) (entry : Entry) : Option Nat :=
  let of added := let total := totalWith added entry; if total = 0 then none else some (t.best - total)
  if e = k.a then of t.a else if e = k.b then of t.b else if e = k.c then of t.c else some 0

namespace Block
variable (B : Block z)

def tallies (top : Nat) (bands : Table (List Band)) : Table Tally :=
  .ofFn B.forkCount fun k => if k = 0 then default else .of top bands (B.forks k)

def value (tallies : Table Tally) : Int := ∑ k ∈ upTo B.forkCount,
  if (tallies k).best = 0 then noLayout else (B.forks k).price * (B.forks k).cables + 3 * par - (tallies k).best

def excess (tallies : Table Tally) (e : End) (b : Band) : Option Nat :=
  let k := B.forkOf e.key
  if k ∈ upTo B.forkCount then (tallies k).excess (B.forks k) e (b.entry e.2) else some 0

/-- Whether a band's extra is less than `gap`. -/
def stays (tallies : Table Tally) (gap c : Nat) (b : Band) : Bool :=
  (B.excess tallies (c, false) b).any fun one => (B.excess tallies (c, true) b).any fun other =>
    (if B.forkOf (End.key (c, false)) = B.forkOf (End.key (c, true)) then max one other else one + other) < gap

def cost (f : z.Flow) : Nat := sum B.halves f.cost

/-- `band` gives each chain the band that holds its state. -/
def Picks (f : z.Flow) (p top : Nat) (bands : Table (List Band)) (band : Nat → Band) : Prop :=
  ∀ c < B.chainCount, band c ∈ bands c ∧ (band c).Fits B p top c
    ∧ (band c).run.first ≤ (B.chains c).state f ∧ (B.chains c).state f ≤ (band c).run.last

def worthAt (band : Nat → Band) (k : Fork) : Nat := ∑ e ∈ k.ends, ((band e.1).entry e.2).worth

variable {B} {f : z.Flow} {p top : Nat} {bands : Table (List Band)} {band : Nat → Band}

theorem Picks.tally (picks : B.Picks f p top bands band) (fits : B.Fits) {k : Nat} (member : k ∈ upTo B.forkCount) :
    let t := B.tallies top bands k
    t.best ≠ 0 ∧ worthAt band (B.forks k) ≤ t.best
    ∧ ∀ e, ∃ x, t.excess (B.forks k) e ((band e.1).entry e.2) = some x ∧ x ≤ t.best - worthAt band (B.forks k) := by
  obtain ⟨meet, inside⟩ := fits.meet k member
  have ⟨positive, within⟩ := mem_upTo.1 member
  simp only [tallies, Table.get_ofFn, within, Nat.ne_of_gt positive, if_true, if_false]
  generalize B.forks k = k at *
  have chosen e (listed : e ∈ k.ends) :
    Chosen p top (entriesAt bands e) ((band e.1).entry e.2) (B.chains.amount f e).toNat
      ∧ B.chains.feeds f e = ((band e.1).entry e.2).feeds ∧ leastWorth ≤ ((band e.1).entry e.2).worth := by
    obtain ⟨has, fit, low, high⟩ := picks _ (inside e listed)
    obtain ⟨first, last, level, worth, _⟩ := fit.sides e.2
    have own := first.between last low high
    exact ⟨⟨List.mem_map_of_mem has, own.2, level, Nat.lt_of_lt_of_le (by decide) worth⟩, own.1, worth⟩
  simp only [Fork.ends, List.forall_mem_cons] at chosen
  obtain ⟨⟨a, feedsA, _⟩, ⟨b, feedsB, _⟩, ⟨c, feedsC, _⟩, _⟩ := chosen
  have rule := feedsA ▸ feedsB ▸ feedsC ▸ (meet.rule f).2
  have big : 0 < leastWorth := by decide
  have totals : worthAt band k ≤ totalWith (Tally.of top bands k).a ((band k.a.1).entry k.a.2)
      ∧ worthAt band k ≤ totalWith (Tally.of top bands k).b ((band k.b.1).entry k.b.2)
      ∧ worthAt band k ≤ totalWith (Tally.of top bands k).c ((band k.c.1).entry k.c.2) ∧ 0 < worthAt band k := by
    have := a.le_added b c rule
    have := b.le_added c a rule.rotate
    have := c.le_added a b rule.rotate.rotate
    simp only [worthAt, Fork.ends, sum_cons, sum_nil, Tally.of]
    refine ⟨?_, ?_, ?_, by omega⟩ <;> rw [totalWith_eq] <;> omega
  have best : totalWith (Tally.of top bands k).a ((band k.a.1).entry k.a.2) ≤ (Tally.of top bands k).best :=
    List.le_max?_getD_of_mem (List.mem_map_of_mem a.listed)
  refine ⟨by omega, by omega, fun e => ?_⟩
  simp only [Tally.excess]
  repeat' split
  all_goals subst_vars; first | omega | exact ⟨_, rfl, by omega⟩

/-- The cables at each fork add up to its own, so the prices cancel. -/
theorem Picks.shares_le (picks : B.Picks f p top bands band) (fits : B.Fits) :
    (∑ k ∈ upTo B.forkCount, ((B.forks k).price * (B.forks k).cables + 3 * par - worthAt band (B.forks k) : Int))
      ≤ B.cost f := by
  let burden (e : End) : Int :=
    par - ((band e.1).entry e.2).worth - (B.chains e.1).price e.2 * (B.chains.port e).cables f
  calc _ = ∑ e ∈ B.forkEnds, if e ∈ B.ends then burden e else 0 := by
        rw [forkEnds, sum_flatMap]
        refine sum_congr fun k member => ?_
        obtain ⟨meet, inside⟩ := fits.meet k member
        have balance := congrArg ((B.forks k).price * · : Int → Int) (meet.balance f).2.1
        rw [sum_congr (g := fun e =>
          (par : Int) - ((band e.1).entry e.2).worth - (B.forks k).price * (B.chains.port e).cables f)
          fun e listed => by rw [if_pos (B.mem_ends.2 (inside e listed)), ← (meet.1 e listed).2]]
        simp only [worthAt, Fork.ends, sum_cons, sum_nil, Int.mul_add, Int.mul_neg] at balance ⊢
        omega
    _ = sum B.ends burden := by
        rw [← sum_part fits.once.1 fits.once.2]
        refine sum_congr fun e listed => ?_
        by_cases attached : B.Attached e
        · exact if_pos (List.mem_flatMap.2 ⟨_, attached.1, attached.2⟩)
        · have worth := ((picks _ (B.mem_ends.1 listed)).2.1.sides e.2).2.2.2.2.resolve_right attached
          simp [burden, worth, ((fits.free e listed).resolve_left attached).2]
    _ ≤ _ := by
        rw [ends, cost, halves, sum_flatMap, sum_flatMap, sum_toInt]
        refine sum_le_sum fun c inside => ?_
        obtain ⟨_, fit, low, high⟩ := picks c (List.mem_range.1 inside)
        have := (B.chains c).costs f _ low high
          (by simpa [Shape.feeds] using (fit.sides false).1.1.trans (fit.sides false).2.1.1.symm)
        have := fit.shared
        simp only [burden, sum_cons, sum_nil, Band.entry, Chains.port, Bool.false_eq_true, if_true, if_false]
        omega

theorem Picks.bound (picks : B.Picks f p top bands band) (fits : B.Fits) : B.value (B.tallies top bands) ≤ B.cost f
    ∧ ∀ gap c, B.stays (B.tallies top bands) gap c (band c) ∨ B.value (B.tallies top bands) + gap ≤ B.cost f := by
  let slack k := (B.tallies top bands k).best - worthAt band (B.forks k)
  have total : B.value (B.tallies top bands) + (sum (upTo B.forkCount) slack : Nat) ≤ B.cost f := by
    refine Int.le_trans ?_ (picks.shares_le fits)
    rw [value, sum_toInt, ← sum_add]
    refine sum_le_sum fun k member => ?_
    obtain ⟨some, best, _⟩ := picks.tally fits member
    rw [if_neg some]; simp only [slack]; omega
  refine ⟨by omega, fun gap c => ?_⟩
  have excess side : ∃ x, B.excess (B.tallies top bands) (c, side) (band c) = some x
      ∧ x ≤ ∑ k ∈ upTo B.forkCount, if k = B.forkOf (End.key (c, side)) then slack k else 0 := by
    rw [sum_single (nodup_upTo _)]
    simp only [excess]
    split
    next member => exact (picks.tally fits member).2.2 (c, side)
    next => exact ⟨0, rfl, Nat.le_refl _⟩
  obtain ⟨one, first, _⟩ := excess false
  obtain ⟨other, second, _⟩ := excess true
  simp only [stays, first, second, Option.any_some, decide_eq_true_eq]
  generalize B.forkOf (End.key (c, false)) = i at *
  generalize B.forkOf (End.key (c, true)) = j at *
  split
  next same =>
    subst same
    have : (∑ k ∈ upTo B.forkCount, if k = i then slack k else 0) ≤ sum (upTo B.forkCount) slack :=
      sum_le_sum fun k _ => by split <;> omega
    omega
  next =>
    have : (∑ k ∈ upTo B.forkCount, ((if k = i then slack k else 0) + if k = j then slack k else 0))
        ≤ sum (upTo B.forkCount) slack :=
      sum_le_sum fun k _ => by split <;> split <;> omega
    rw [sum_add] at this
    omega

end Block

inductive DrawsStep
  | draws (precision shift : Nat) (shares : Array (Array Int)) (value cutoff : Int)
  | carry (chain : Nat) (side : Bool) (least : Int)
  | close
  deriving Inhabited

namespace Block

def Has (B : Block z) (f : z.Flow) (states : States) (x : Int) : Prop := B.Holds f states ∧ x = B.cost f

def draws (B : Block z) (fits : B.Fits) (before : States) (p shift : Nat) (shares : Array (Array Int))
    (value cutoff : Int) : Check (Moved B.Has before) := do
  insist (shares.size + 1 = B.chainCount) "it needs shares for each chain but the supply"
  let top := level p B.demand
  insist ((B.forkCount * (top + 1)) <<< p ≤ 2 ^ 32) "there are more cells than this checker takes"
  let states := B.narrow before 20
  let banded ← (Array.range B.chainCount).mapM fun c =>
    some <$> Banded.of B p top shift states c (if c = 0 then .replicate (states 0).length 0 else shares[c - 1]!)
  let banded : Table (Option (Banded B p top states)) := ⟨banded⟩
  let ⟨positive, all⟩ ← need (0 < z.scale.unit ∧ ∀ c < B.chainCount, ∃ own ∈ banded c, own.chain = c)
    "a chain has no bands"
  let bands : Table (List Band) := .ofFn B.chainCount fun c => (banded c).elim [] (·.bands)
  let tallies := B.tallies top bands
  let bound := B.value tallies
  let ⟨proven⟩ ← need (value ≤ max 0 (up z.scale.unit bound))
    s!"the value {value} is above the {up z.scale.unit bound} that the shares prove"
  let gap := gapTo z.scale.unit bound cutoff
  return ⟨.tighten value cutoff (.ofFn B.chainCount fun c =>
      joinRuns (((bands c).filter (B.stays tallies gap c)).map (·.run))), by
    rintro f x ⟨holds, rfl⟩
    obtain ⟨band, picks⟩ : ∃ band, B.Picks f p top bands band :=
      Classical.axiomOfChoice (r := fun c (b : Band) => c < B.chainCount →
        b ∈ bands c ∧ b.Fits B p top c ∧ b.run.first ≤ (B.chains c).state f ∧ (B.chains c).state f ≤ b.run.last)
          fun c => by
      by_cases inside : c < B.chainCount
      case neg => exact ⟨default, (absurd · inside)⟩
      obtain ⟨own, is, rfl⟩ := all c inside
      obtain ⟨_, listed, within⟩ := own.cover _ (holds.narrow fits 20 _ inside)
      obtain ⟨b, has, rfl⟩ := List.mem_map.1 listed
      exact ⟨b, fun _ => ⟨by simpa [bands, Nat.le_of_lt inside, Option.mem_def.1 is], own.fit b has, within⟩⟩
    have units : (z.scale.unit : Int) ∣ B.cost f := by
      rw [cost, sum_toInt]; exact dvd_sum fun h _ => Int.natCast_dvd_natCast.2 (f.units h)
    obtain ⟨lower, extra⟩ := picks.bound fits
    have : up z.scale.unit bound ≤ B.cost f := up_le positive units lower
    refine ⟨below_some.2 (by omega), Classical.or_iff_not_imp_left.2 fun cheap => ⟨fun c inside => ?_, rfl⟩⟩
    have stays := (extra gap c).resolve_right fun dear => cheap ⟨_, rfl, cutoff_le positive units dear⟩
    simp only [Table.get_ofFn, Nat.le_of_lt inside, if_true, among_joinRuns]
    exact ⟨_, List.mem_map_of_mem (List.mem_filter.2 ⟨(picks c inside).1, stays⟩), (picks c inside).2.2⟩⟩

def search (B : Block z) (fits : B.Fits) : Search States DrawsStep z.Flow where
  has := B.Has
  leave _ := refuse "a node was never closed"
  step states
    | .draws precision shift shares value cutoff => B.draws fits states precision shift shares value cutoff
    | .carry chain side least => do
      insist (chain < B.chainCount) "the block has no such chain"
      return ⟨.branch [B.atLeast (chain, side) least states, B.atMost (chain, side) (least - 1) states],
          fun f _ ⟨holds, cost⟩ =>
        if enough : least ≤ B.chains.draw f (chain, side) then ⟨_, .head _, holds.atLeast enough, cost⟩
        else ⟨_, .tail _ (.head _), holds.atMost (by omega), cost⟩⟩
    | .close => pure ⟨.close (some 0), fun _ _ ⟨_, cost⟩ => below_some.2 (by omega)⟩

end Block
end Cabletrench.Streets
