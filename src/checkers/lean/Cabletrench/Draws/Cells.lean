import Cabletrench.Basic.Check
import Cabletrench.Basic.Rounding

/-!
A fork's rule on cells. A band's *worth* is a constant less its share, so that it is a natural number,
the greatest total is sought, and 0 can stand for no band.
-/
namespace Cabletrench

def level (precision amount : Nat) : Nat := if amount = 0 then 0 else amount.log2 + 1 - precision

theorem level_le_iff {p amount n : Nat} : level p amount ≤ n ↔ amount < 2 ^ (n + p) := by
  unfold level
  split
  next zero => simp [zero, Nat.two_pow_pos]
  next positive => rw [← Nat.log2_lt positive]; omega

theorem level_mono (p : Nat) {a b : Nat} (h : a ≤ b) : level p a ≤ level p b :=
  level_le_iff.2 (Nat.lt_of_le_of_lt h (level_le_iff.1 (Nat.le_refl _)))

/-- A band at one port. -/
structure Entry where
  feeds : Bool
  (level cell worth : Nat)
  deriving Inhabited

def Entry.Has (e : Entry) (p amount : Nat) : Prop := Cabletrench.level p amount = e.level ∧ amount >>> e.level = e.cell

@[inline] def Entry.cellAt (e : Entry) (n : Nat) : Nat := e.cell >>> (n - e.level)

theorem Entry.Has.cellAt {e : Entry} {p amount n : Nat} (h : e.Has p amount) (higher : e.level ≤ n) :
    e.cellAt n = amount >>> n := by
  rw [Entry.cellAt, ← h.2, ← Nat.shiftRight_add, Nat.add_sub_cancel' higher]

/-- The dropped bits of two amounts carry at most 1. -/
theorem carries (a b n : Nat) : a >>> n + b >>> n = (a + b) >>> n ∨ 0 < n ∧ a >>> n + b >>> n = (a + b) >>> n - 1 := by
  rcases Nat.eq_zero_or_pos n with rfl | positive
  · simp
  simp only [Nat.shiftRight_eq_div_pow, Nat.add_div (Nat.two_pow_pos n)]
  split <;> simp [positive]

/-- The greatest of `f` from `i` to before `stop`, and `best`. -/
@[specialize] def greatest (f : Nat → Nat) (i stop best : Nat) : Nat :=
  if i < stop then greatest f (i + 1) stop (let x := f i; if best < x then x else best) else best
termination_by stop - i

theorem le_greatest {f : Nat → Nat} {i stop best x : Nat} (h : x ≤ best ∨ ∃ k, i ≤ k ∧ k < stop ∧ x ≤ f k) :
    x ≤ greatest f i stop best := by
  fun_induction greatest with
  | case1 i best _ ih =>
    refine ih ?_
    rcases h with _ | ⟨k, _⟩
    · exact .inl (by grind)
    · by_cases k = i
      · exact .inl (by grind)
      · exact .inr ⟨k, by omega⟩
  | case2 => grind

/-- The greatest worth in each cell of one level. No cell before `first` has any. -/
structure Row where
  worths : Table Nat := {}
  first : Nat := 2 ^ 32
  stop : Nat := 0
  deriving Inhabited

namespace Row

def Has (r : Row) (cell worth : Nat) : Prop := r.first ≤ cell ∧ cell < r.stop ∧ worth ≤ r.worths cell

def enter : Row → Nat → Nat → Row
  | ⟨worths, first, stop⟩, cell, worth => ⟨worths.modify cell (max worth), min first cell, max stop (cell + 1)⟩

@[inline] def of (entries : List Entry) (counts : Entry → Bool) (cell : Entry → Nat) (start : Row := {}) : Row :=
  entries.foldl (fun r e => if counts e then r.enter (cell e) e.worth else r) start

theorem has_of {entries : List Entry} {counts : Entry → Bool} {cell : Entry → Nat} {start : Row} {i worth : Nat}
    (h : start.Has i worth ∨ ∃ e ∈ entries, counts e ∧ cell e = i ∧ e.worth = worth) :
      (of entries counts cell start).Has i worth := by
  induction entries generalizing start with
  | nil => simpa [of] using h
  | cons e rest ih =>
    refine ih ?_
    rcases h with old | ⟨k, listed, is⟩
    · refine .inl ?_
      simp only; split
      · simp only [Has, enter, Table.get_modify] at old ⊢; grind
      · exact old
    rcases List.mem_cons.1 listed with rfl | later
    · obtain ⟨counts, rfl, rfl⟩ := is
      exact .inl (by simp only [counts, if_true, Has, enter, Table.get_modify]; omega)
    · exact .inr ⟨k, later, is⟩

/-- The most that two draws add, if their cells add up to `total`. -/
def pairs (a b : Row) (total : Nat) : Nat :=
  let (one, other) := (a.worths, b.worths)
  greatest (fun i => one i + other (total - i)) (max a.first (total + 1 - b.stop)) (min a.stop (total + 1 - b.first)) 0

/-- The most that a feed and the other draw add to a draw in this cell. -/
def rests (feed b : Row) (cell : Nat) : Nat :=
  let (one, other) := (feed.worths, b.worths)
  greatest (fun j => one (cell + j) + other j) (max b.first (feed.first - cell)) (min b.stop (feed.stop - cell)) 0

theorem le_pairs {a b : Row} {i j x y : Nat} (one : a.Has i x) (other : b.Has j y) : x + y ≤ a.pairs b (i + j) :=
  le_greatest (.inr ⟨i, by simp only [Has, Nat.add_sub_cancel_left] at *; omega⟩)

theorem le_rests {feed b : Row} {i j x y : Nat} (one : feed.Has (i + j) x) (other : b.Has j y) :
    x + y ≤ feed.rests b i :=
  le_greatest (.inr ⟨j, by simp only [Has] at *; omega⟩)

/-- `f` of each cell that has a band. -/
@[inline] def tabulate (r : Row) (f : Nat → Nat) : Table Nat := .ofFn r.stop fun i => if r.worths i = 0 then 0 else f i

theorem Has.tabulate {r : Row} {i worth : Nat} (h : r.Has i worth) (positive : 0 < worth) (f : Nat → Nat) :
    r.tabulate f i = f i := by
  grind [Has, Row.tabulate]

end Row

/-- The bands of a port at one level. A feed is entered at each sum of cells that meets it. -/
structure Rows where
  (draws feeds : Row)
  deriving Inhabited

def Rows.of (entries : List Entry) (n : Nat) : Rows :=
  ⟨.of entries (fun e => !e.feeds && e.level ≤ n) (·.cellAt n),
   .of entries (fun e => e.feeds && e.level = n && 0 < n) (·.cell - 1)
     (.of entries (fun e => e.feeds && e.level = n) (·.cell))⟩

/-- The bands of a port by level, up to `top`. -/
def levels (top : Nat) (entries : List Entry) : Table Rows := .ofFn top (Rows.of entries)

/-- By level and cell, the most that the other two ports add to a band that feeds, and to one that draws. -/
structure Added where
  (toFeed toDraw : Table (Table Nat))
  /-- The same for a band that draws nothing, if nothing need feed the fork. -/
  unfed : Nat
  top : Nat
  deriving Inhabited

def Added.of (top : Nat) (mayGoUnfed : Bool) (own a b : Table Rows) : Added :=
  { top
    toFeed := .ofFn top fun n => (own n).feeds.tabulate ((a n).draws.pairs (b n).draws)
    toDraw := .ofFn top fun n => (own n).draws.tabulate fun i =>
      max ((a n).feeds.rests (b n).draws i) ((b n).feeds.rests (a n).draws i)
    unfed := if mayGoUnfed then (a 0).draws.worths 0 + (b 0).draws.worths 0 else 0 }

def Added.to (t : Added) (e : Entry) : Nat :=
  if e.feeds then max (t.toFeed e.level e.cell) (if e.level = 0 then 0 else t.toFeed e.level (e.cell - 1))
  else greatest (fun n => t.toDraw n (e.cellAt n)) e.level (t.top + 1) (if e.cell = 0 then t.unfed else 0)

/-- The band `e` of `entries` has the state of a flow, with this amount. -/
structure Chosen (p top : Nat) (entries : List Entry) (e : Entry) (amount : Nat) : Prop where
  listed : e ∈ entries
  has : e.Has p amount
  low : e.level ≤ top
  positive : 0 < e.worth

section
variable {p top : Nat} {E F G : List Entry} {e f g : Entry} {a b c : Nat}

theorem Chosen.draws (h : Chosen p top E e a) (draws : e.feeds = false) {n : Nat} (higher : e.level ≤ n)
    (low : n ≤ top) : (levels top E n).draws.Has (a >>> n) e.worth := by
  simp only [levels, Table.get_ofFn, low, if_true]
  exact Row.has_of (.inr ⟨e, h.listed, by simp [draws, higher], h.has.cellAt higher, rfl⟩)

theorem Chosen.feeds (h : Chosen p top E e (b + c)) (feeds : e.feeds) :
    (levels top E e.level).feeds.Has (b >>> e.level + c >>> e.level) e.worth := by
  simp only [levels, Table.get_ofFn, h.low, if_true]
  rcases h.has.2 ▸ carries b c e.level with same | ⟨positive, less⟩
  · exact Row.has_of (.inl (Row.has_of (.inr ⟨e, h.listed, by simp [feeds], same.symm, rfl⟩)))
  · exact Row.has_of (.inr ⟨e, h.listed, by simp [feeds, positive], less.symm, rfl⟩)

theorem Chosen.level_le (h : Chosen p top E e a) (feed : Chosen p top F f b) (less : a ≤ b) : e.level ≤ f.level :=
  h.has.1 ▸ feed.has.1 ▸ level_mono p less

/-- One port feeds the other two, or none carries anything. -/
def Rule (mayGoUnfed : Bool) (e f g : Bool) (a b c : Nat) : Prop :=
  e = true ∧ f = false ∧ g = false ∧ a = b + c ∨ e = false ∧ f = true ∧ g = false ∧ b = a + c
  ∨ e = false ∧ f = false ∧ g = true ∧ c = a + b
  ∨ e = false ∧ f = false ∧ g = false ∧ mayGoUnfed ∧ a = 0 ∧ b = 0 ∧ c = 0

theorem Rule.rotate {u e f g : Bool} (h : Rule u e f g a b c) : Rule u f g e b c a := by
  cases e <;> cases f <;> cases g <;> simp_all [Rule, Nat.add_comm]

theorem Chosen.le_added {mayGoUnfed : Bool} (own : Chosen p top E e a) (one : Chosen p top F f b)
    (other : Chosen p top G g c) (rule : Rule mayGoUnfed e.feeds f.feeds g.feeds a b c) :
    f.worth + g.worth ≤ (Added.of top mayGoUnfed (levels top E) (levels top F) (levels top G)).to e := by
  have drawing (draws : e.feeds = false) n (higher : e.level ≤ n) (low : n ≤ top) (h : f.worth + g.worth
      ≤ max ((levels top F n).feeds.rests (levels top G n).draws (a >>> n))
        ((levels top G n).feeds.rests (levels top F n).draws (a >>> n))) :
          f.worth + g.worth ≤ (Added.of top mayGoUnfed (levels top E) (levels top F) (levels top G)).to e := by
    simp only [Added.to, draws, Bool.false_eq_true, if_false]
    refine le_greatest (.inr ⟨n, higher, Nat.lt_succ_of_le low, ?_⟩)
    simpa only [Added.of, Table.get_ofFn, low, if_true, own.has.cellAt higher,
      (own.draws draws higher low).tabulate own.positive] using h
  rcases rule with ⟨first, second, third, rfl⟩ | ⟨first, second, third, rfl⟩ | ⟨first, second, third, rfl⟩
    | ⟨first, second, third, unfed, rfl, rfl, rfl⟩
  · have pair := Row.le_pairs (one.draws second (one.level_le own (by omega)) own.low)
      (other.draws third (other.level_le own (by omega)) own.low)
    rw [← (own.feeds first).tabulate own.positive (Row.pairs _ _)] at pair
    simp only [Added.to, first, if_true, Added.of, Table.get_ofFn, own.low]
    rcases own.has.2 ▸ carries b c e.level with same | ⟨positive, same⟩ <;> rw [same] at pair
    · exact Nat.le_trans pair (Nat.le_max_left ..)
    · exact Nat.le_trans pair (by rw [if_neg (Nat.ne_of_gt positive)]; exact Nat.le_max_right ..)
  · have := Row.le_rests (one.feeds second) (other.draws third (other.level_le one (by omega)) one.low)
    exact drawing first _ (own.level_le one (by omega)) one.low (by omega)
  · have := Row.le_rests (other.feeds third) (one.draws second (one.level_le other (by omega)) other.low)
    exact drawing first _ (own.level_le other (by omega)) other.low (by omega)
  · have one := (one.draws second (n := 0) (by simp [← one.has.1, level]) (by omega)).2.2
    have other := (other.draws third (n := 0) (by simp [← other.has.1, level]) (by omega)).2.2
    simp only [Added.to, first, Bool.false_eq_true, if_false]
    refine le_greatest (.inl ?_)
    simpa [← own.has.2, Added.of, unfed] using Nat.add_le_add one other

end
end Cabletrench
