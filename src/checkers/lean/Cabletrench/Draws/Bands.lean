import Cabletrench.Draws.Forks

/-! Bands of states, whose cost is shared between the two ends of their chain. -/
namespace Cabletrench.Streets
variable {P : Problem} {z : Streets P}

/-- The worth of a share of 0. Shares are within a quarter of it. -/
@[noinline] def par : Nat := 2 ^ 60
@[noinline] def leastWorth : Nat := 3 * 2 ^ 58

structure Band where
  run : Run
  (atStart atEnd : Entry)
  deriving Inhabited

@[inline] def Band.entry (b : Band) (side : Bool) : Entry := if side then b.atEnd else b.atStart

/-- The state `x` belongs to the entry. -/
def Matches (s : Shape) (p : Nat) (side : Bool) (e : Entry) (x : Int) : Prop :=
  s.feeds side x = e.feeds ∧ e.Has p (s.amount side x).toNat

@[inline] instance (s : Shape) (p : Nat) (side : Bool) (e : Entry) (x : Int) : Decidable (Matches s p side e x) := by
  unfold Matches Entry.Has; infer_instance

theorem has_between {e : Entry} {p a b x : Nat} (one : e.Has p a) (other : e.Has p b) (low : a ≤ x) (high : x ≤ b) :
    e.Has p x := by
  have := level_mono p low
  have := level_mono p high
  have := Nat.div_le_div_right (c := 2 ^ e.level) low
  have := Nat.div_le_div_right (c := 2 ^ e.level) high
  simp only [Entry.Has, Nat.shiftRight_eq_div_pow] at *
  omega

theorem Matches.between {s : Shape} {p : Nat} {side : Bool} {e : Entry} {a b x : Int} (one : Matches s p side e a)
    (other : Matches s p side e b) (low : a ≤ x) (high : x ≤ b) : Matches s p side e x := by
  have feeds : s.feeds side x = e.feeds := by
    have first := one.1; have last := other.1
    cases side <;> cases spans : s.noSpans <;> cases is :
      e.feeds <;> simp [Shape.feeds, spans, is] at first last ⊢ <;> omega
  have order : s.amount side a ≤ s.amount side x ∧ s.amount side x ≤ s.amount side b
      ∨ s.amount side b ≤ s.amount side x ∧ s.amount side x ≤ s.amount side a := by
    simp only [Shape.amount, one.1, other.1, feeds, Shape.draw]
    cases side <;> cases e.feeds <;> simp <;> grind
  exact ⟨feeds, order.elim (fun _ => has_between one.2 other.2 (by omega) (by omega))
    fun _ => has_between other.2 one.2 (by omega) (by omega)⟩

structure Band.Fits (B : Block z) (p top c : Nat) (b : Band) : Prop where
  sides : ∀ side, Matches (B.chains c).toShape p side (b.entry side) b.run.first
    ∧ Matches (B.chains c).toShape p side (b.entry side) b.run.last
    ∧ (b.entry side).level ≤ top ∧ leastWorth ≤ (b.entry side).worth
    ∧ ((b.entry side).worth = par ∨ B.Attached (c, side))
  shared : 2 * par - b.atStart.worth - b.atEnd.worth ≤ ((B.chains c).bandCost b.run).toInt

/-- The band of a run, with this share at end 0. -/
@[inline] def Band.of (B : Block z) (p top c : Nat) (run : Run) (share : Signed) :
    Check {b : Band // b.Fits B p top c} := do
  let s := (B.chains c).toShape
  let cost := (B.chains c).bandCost run
  insist (share.plus + share.minus ≤ cap) "a share is beyond 2^57"
  let ⟨_⟩ ← need (cost.minus ≤ cost.plus + cap) "the prices take a band's cost below -2^57"
  let entry side (worth : Nat) : Entry :=
    let amount := (s.amount side run.first).toNat
    ⟨s.feeds side run.first, level p amount, amount >>> level p amount, worth⟩
  let b : Band := ⟨run, entry false (par + share.minus - share.plus),
    entry true (par + share.plus + cost.minus - share.minus - min cost.plus (cap + cost.minus))⟩
  let ⟨sides⟩ ← need (∀ side, Matches s p side (b.entry side) run.first ∧ Matches s p side (b.entry side) run.last
    ∧ (b.entry side).level ≤ top ∧ leastWorth ≤ (b.entry side).worth
    ∧ ((b.entry side).worth = par ∨ B.Attached (c, side)))
    s!"chain {c} has a share at no fork"
  return ⟨b, sides, by simp only [b, entry, cost, Signed.toInt] at *; omega⟩

/-- Cuts runs into bands, and stops once there are more than `expected`. Any cuts would be sound. -/
def cutBands (s : Shape) (p expected : Nat) (runs : List Run) : Array Run := Id.run do
  let mut bands := #[]
  for run in runs do
    let mut first := run.first
    while first ≤ run.last ∧ bands.size ≤ expected do
      let room side :=
        let amount := (s.amount side first).toNat
        let width := two (level p amount)
        if first < 0 then amount % width else width - 1 - amount % width
      let last :=
        if s.feeds false first || s.feeds true first then min run.last (first + min (room false) (room true)) else first
      bands := bands.push ⟨first, last⟩
      first := last + 1
  return bands

/-- The bands of a chain, and that they hold all its states. -/
structure Banded (B : Block z) (p top : Nat) (states : Block.States) where
  chain : Nat
  bands : List Band
  fit : ∀ b ∈ bands, b.Fits B p top chain
  cover : ∀ x, Among x (states chain) → Among x (bands.map (·.run))

def Banded.of (B : Block z) (p top shift : Nat) (states : Block.States) (c : Nat) (differences : Array Int) :
    Check (Banded B p top states) := do
  let runs := cutBands (B.chains c).toShape p differences.size (states c)
  insist (runs.size = differences.size) s!"chain {c} needs one share for each band"
  let mut total : Int := 0
  let mut bands : Array {b : Band // b.Fits B p top c} := #[]
  for run in runs, difference in differences do
    total := total + difference
    bands := bands.push (← Band.of B p top c run (.product (two shift) total))
  let plain := bands.toList.map (·.1)
  let ⟨same⟩ ← need (joinRuns (states c) = joinRuns (plain.map (·.run))) s!"the bands of chain {c} miss a state"
  return ⟨c, plain, List.forall_mem_map.2 fun b _ => b.2, fun _ among =>
    among_joinRuns.1 (same ▸ among_joinRuns.2 among)⟩

end Cabletrench.Streets
