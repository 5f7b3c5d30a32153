import Cabletrench.Draws.Cells
import Cabletrench.Draws.Chain

/-! A block as chains that meet in threes, and the rule that each flow meets at each fork. -/
namespace Cabletrench.Streets
variable {P : Problem} {z : Streets P}

/-- A chain, and one of its ends. -/
abbrev End := Nat × Bool

def End.key (e : End) : Nat := 2 * e.1 + e.2.toNat

@[inline] instance : DecidableEq End := fun e f => decidable_of_iff (e.1 = f.1 ∧ e.2 = f.2) Prod.ext_iff.symm

structure Fork where
  (a b c : End)
  (vertex demand cables price : Nat)
  mayGoUnfed : Bool
  deriving Inhabited

def Fork.ends (k : Fork) : List End := [k.a, k.b, k.c]

abbrev Chains (z : Streets P) := Table (Chain z)

namespace Chains
variable (chains : Chains z) (f : z.Flow) (e : End)

def port : Port := (chains e.1).port e.2
def draw : Int := (chains e.1).draw e.2 ((chains e.1).state f)
def feeds : Bool := (chains e.1).feeds e.2 ((chains e.1).state f)
def amount : Int := (chains e.1).amount e.2 ((chains e.1).state f)

/-- The three ports stand for all halves at a member, or the first for all but those of the other two. -/
def Meet (k : Fork) : Prop :=
  (∀ e ∈ k.ends, (chains e.1).demand e.2 = k.demand ∧ (chains e.1).price e.2 = k.price)
  ∧ (chains.port k.b).outward = false ∧ (chains.port k.c).outward = false
  ∧ if (chains.port k.a).outward then
      (chains.port k.a).bundle = (chains.port k.b).bundle ++ (chains.port k.c).bundle ∧ k.demand = 0 ∧ k.cables = 0
    else k.vertex ∈ P.vertices ∧ k.demand = z.demands.full k.vertex ∧ k.cables = z.cables.full k.vertex
      ∧ (k.demand = 0 → k.mayGoUnfed) ∧ z.Covers (z.blocks.home k.vertex) k.vertex
        ((chains.port k.a).bundle ++ (chains.port k.b).bundle ++ (chains.port k.c).bundle)

instance (k : Fork) : Decidable (chains.Meet k) := by unfold Meet; infer_instance

variable {chains} {k : Fork}

theorem Meet.balance (h : chains.Meet k) : chains.draw f k.a + chains.draw f k.b + chains.draw f k.c = -k.demand
    ∧ (chains.port k.a).cables f + (chains.port k.b).cables f + (chains.port k.c).cables f = -k.cables
    ∧ (¬(chains.feeds f k.a ∧ chains.feeds f k.b) ∧ ¬(chains.feeds f k.a ∧ chains.feeds f k.c)
      ∧ ¬(chains.feeds f k.b ∧ chains.feeds f k.c))
    ∧ (chains.feeds f k.a ∨ chains.feeds f k.b ∨ chains.feeds f k.c ∨ (k.demand = 0 → k.mayGoUnfed)) := by
  obtain ⟨_, second, third, first⟩ := h
  have draws e : chains.draw f e = (chains.port e).draw f := ((chains e.1).draws_eq f e.2).1
  have feeds e : chains.feeds f e = (chains.port e).feeds f := ((chains e.1).draws_eq f e.2).2
  simp only [draws, feeds, Port.draw, Port.feeds, Port.cables, second, third, Bool.false_eq_true, if_false]
  clear draws feeds
  split at first
  next outward =>
    obtain ⟨bundle, demand, cables⟩ := first
    have once := f.fed_once (bundle ▸ (chains k.a.1).fan k.a.2 outward)
    simp only [outward, if_true, bundle, sum_append, f.fed_append, demand, cables]
    simp only [decide_eq_true_eq]
    exact ⟨by omega, by omega, by omega, by rw [← or_assoc, ← or_assoc]; exact .inl (by omega)⟩
  next inward =>
    obtain ⟨member, demand, cables, unfed, covers⟩ := first
    have total := f.member _ _ member covers
    have one := f.fed_once covers.fan
    have other := f.fed_once (List.append_assoc .. ▸ covers.fan)
    simp only [sum_append, f.fed_append] at total one other
    simp only [inward, Bool.false_eq_true, if_false]
    refine ⟨by omega, by omega, ?_, .inr (.inr (.inr unfed))⟩
    simp only [decide_eq_true_eq]; omega

theorem Meet.rule (h : chains.Meet k) : (∀ e ∈ k.ends, 0 ≤ chains.amount f e)
    ∧ Rule k.mayGoUnfed (chains.feeds f k.a) (chains.feeds f k.b) (chains.feeds f k.c)
      (chains.amount f k.a).toNat (chains.amount f k.b).toNat (chains.amount f k.c).toNat := by
  obtain ⟨total, _, once, unfed⟩ := h.balance f
  have each e (listed : e ∈ k.ends) : if chains.feeds f e then chains.amount f e = -chains.draw f e - k.demand
      else chains.amount f e = chains.draw f e ∧ 0 ≤ chains.draw f e := by
    have := (chains e.1).signs e.2 ((chains e.1).state f)
    simp only [amount, feeds, draw, Shape.amount, (h.1 e listed).1]
    split <;> simp_all
  simp only [Fork.ends, List.forall_mem_cons] at each ⊢
  obtain ⟨one, other, last, _⟩ := each
  generalize chains.feeds f k.a = a at *
  generalize chains.feeds f k.b = b at *
  generalize chains.feeds f k.c = c at *
  cases a <;> cases b <;> cases c <;> simp [Rule] at once unfed one other last ⊢ <;> grind

end Chains

structure Block (z : Streets P) where
  chains : Chains z
  /-- The forks are numbered from 1, and the chains from 0. -/
  forks : Table Fork
  (chainCount forkCount demand : Nat)
  /-- By the key of each end: its fork, or 0. -/
  forkOf : Table Nat

namespace Block
variable (B : Block z)

def ends : List End := (List.range B.chainCount).flatMap fun c => [(c, false), (c, true)]
def forkEnds : List End := (upTo B.forkCount).flatMap fun k => (B.forks k).ends
def halves : List Half := (List.range B.chainCount).flatMap fun c => (B.chains c).halves
def Attached (e : End) : Prop := B.forkOf e.key ∈ upTo B.forkCount ∧ e ∈ (B.forks (B.forkOf e.key)).ends

instance (e : End) : Decidable (B.Attached e) :=
  let k := B.forks (B.forkOf e.key)
  decidable_of_iff (B.forkOf e.key ∈ upTo B.forkCount ∧ (e = k.a ∨ e = k.b ∨ e = k.c))
    (by simp [Attached, Fork.ends, k])

theorem mem_ends {e : End} : e ∈ B.ends ↔ e.1 < B.chainCount := by
  obtain ⟨c, _ | _⟩ := e <;> simp [ends]

structure Fits : Prop where
  meet : ∀ k ∈ upTo B.forkCount, B.chains.Meet (B.forks k) ∧ ∀ e ∈ (B.forks k).ends, e.1 < B.chainCount
  free : ∀ e ∈ B.ends, B.Attached e ∨ (B.chains e.1).demand e.2 = 0 ∧ (B.chains e.1).price e.2 = 0
  once : B.ends.Nodup ∧ B.forkEnds.Nodup

def needFits : Check (Fact B.Fits) := do
  let ⟨meet⟩ ←
    needAll (upTo B.forkCount) (fun k => B.chains.Meet (B.forks k) ∧ ∀ e ∈ (B.forks k).ends, e.1 < B.chainCount)
    fun k => s!"the chains do not meet at vertex {(B.forks k).vertex}"
  let ⟨free, one, other⟩ ←
    need ((∀ e ∈ B.ends, B.Attached e ∨ (B.chains e.1).demand e.2 = 0 ∧ (B.chains e.1).price e.2 = 0)
    ∧ distinct (B.ends.map End.key) ∧ distinct (B.forkEnds.map End.key)) "an end of a chain is not at one fork"
  return ⟨meet, free, nodup_of_keys one, nodup_of_keys other⟩

/-- The states of a node, by chain. -/
abbrev States := Table (List Run)

def Holds (f : z.Flow) (states : States) : Prop := ∀ c < B.chainCount, Among ((B.chains c).state f) (states c)

def start : States := .ofFn B.chainCount fun c => (B.chains c).states

variable {B} {f : z.Flow} {states : States}

theorem Fits.start (fits : B.Fits) (f : z.Flow) : B.Holds f B.start := by
  intro c inside
  simp only [Block.start, Table.get_ofFn, Nat.le_of_lt inside, if_true]
  refine (B.chains c).among f fun side => ?_
  rcases fits.free (c, side) (B.mem_ends.2 inside) with ⟨fork, listed⟩ | ⟨demand, _⟩
  · exact ((fits.meet _ fork).1.rule f).1 _ listed
  · have := (B.chains c).signs side ((B.chains c).state f)
    simp only [Shape.amount] at demand ⊢
    grind

variable (B)

def atLeast (e : End) (least : Int) (states : States) : States := states.modify e.1 ((B.chains e.1).atLeast e.2 least)
def atMost (e : End) (most : Int) (states : States) : States := states.modify e.1 ((B.chains e.1).atMost e.2 most)

/-- The least and the most that an end draws. -/
def extent (states : States) (e : End) : Option Run :=
  match states e.1 with
  | [] => none
  | r :: rest => (B.chains e.1).draws e.2 (hull r rest)

/-- Each port keeps the states whose draw the other two can make up. -/
def narrowAt (states : States) (k : Fork) : States :=
  match B.extent states k.a, B.extent states k.b, B.extent states k.c with
  | some a, some b, some c =>
    let keep e (one other : Run) states :=
      B.atMost e (-k.demand - one.first - other.first) (B.atLeast e (-k.demand - one.last - other.last) states)
    keep k.c a b (keep k.b a c (keep k.a b c states))
  | _, _, _ => states

def narrow (states : States) : Nat → States
  | 0 => states
  | rounds + 1 =>
    let next :=
      ((upTo B.forkCount).reverse ++ upTo B.forkCount).foldl (fun states k => B.narrowAt states (B.forks k)) states
    if next.values = states.values then states else narrow next rounds

variable {B} {e : End} {limit : Int}

theorem Holds.atLeast (h : B.Holds f states) (enough : limit ≤ B.chains.draw f e) :
    B.Holds f (B.atLeast e limit states) := by
  intro c inside
  rw [Block.atLeast, Table.get_modify]
  split
  next same => subst same; exact Shape.among_atLeast (h _ inside) enough
  next => exact h c inside

theorem Holds.atMost (h : B.Holds f states) (small : B.chains.draw f e ≤ limit) :
    B.Holds f (B.atMost e limit states) := by
  intro c inside
  rw [Block.atMost, Table.get_modify]
  split
  next same => subst same; exact Shape.among_atMost (h _ inside) small
  next => exact h c inside

theorem Holds.narrowAt (h : B.Holds f states) (fits : B.Fits) {k : Nat} (member : k ∈ upTo B.forkCount) :
    B.Holds f (B.narrowAt states (B.forks k)) := by
  obtain ⟨meet, inside⟩ := fits.meet k member
  have within e r (listed : e ∈ (B.forks k).ends) (is : B.extent states e = some r) :
      r.first ≤ B.chains.draw f e ∧ B.chains.draw f e ≤ r.last := by
    have among := h _ (inside e listed)
    unfold extent at is
    split at is
    next => cases is
    next runs => cases is; exact Shape.within_draws (Among.hull (runs ▸ among))
  have := (meet.balance f).1
  unfold Block.narrowAt
  split
  next one other last =>
    have := within _ _ (by simp [Fork.ends]) one
    have := within _ _ (by simp [Fork.ends]) other
    have := within _ _ (by simp [Fork.ends]) last
    refine (((((h.atLeast ?_).atMost ?_).atLeast ?_).atMost ?_).atLeast ?_).atMost ?_ <;> omega
  next => exact h

theorem Holds.narrow (h : B.Holds f states) (fits : B.Fits) (rounds : Nat) : B.Holds f (B.narrow states rounds) := by
  induction rounds generalizing states with
  | zero => exact h
  | succ rounds ih =>
    simp only [Block.narrow]
    split
    · exact h
    · exact ih (List.foldlRecOn (motive := B.Holds f) _ _ h fun _ h k listed => h.narrowAt fits (by simpa using listed))

end Block
end Cabletrench.Streets
