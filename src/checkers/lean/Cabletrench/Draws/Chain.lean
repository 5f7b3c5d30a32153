import Cabletrench.Basic.Signed
import Cabletrench.Draws.Flow
import Cabletrench.Draws.Runs

/-! A chain, with the state that each flow gives it. Splices and the supply stand for some of the halves at a vertex. -/
namespace Cabletrench.Streets
variable {P : Problem} {z : Streets P}

namespace Flow
variable (f : z.Flow)

/-- The demand that comes in along these halves, and that which goes out. -/
def fed (halves : List Half) : Nat := ∑ h ∈ halves, (-f.demand h).toNat
def spent (halves : List Half) : Nat := ∑ h ∈ halves, (f.demand h).toNat

theorem net (halves : List Half) : sum halves f.demand = f.spent halves - f.fed halves := by
  rw [spent, fed, sum_toInt, sum_toInt, ← sum_sub]; exact sum_congr (by omega)

theorem fed_append (one other : List Half) : f.fed (one ++ other) = f.fed one + f.fed other := sum_append
theorem spent_append (one other : List Half) : f.spent (one ++ other) = f.spent one + f.spent other := sum_append

/-- Different halves out of one vertex. -/
def _root_.Cabletrench.Streets.Fan (halves : List Half) : Prop := halves.Nodup ∧ ∃ v, ∀ h ∈ halves, h.tail = v

theorem fed_once {one other : List Half} (fan : Fan (one ++ other)) : f.fed one = 0 ∨ f.fed other = 0 := by
  obtain ⟨once, v, tails⟩ := fan
  by_cases some : ∃ h ∈ one, f.demand h < 0
  · obtain ⟨h, listed, feeds⟩ := some
    refine .inr (sum_eq_zero fun k later => ?_)
    have := f.one_feed h k (by grind) feeds
    have := (List.nodup_append.1 once).2.2 h listed k later
    clear tails once; grind
  · exact .inl (sum_eq_zero fun h listed => by have := not_and.1 (not_exists.1 some h) listed; omega)

theorem fed_le {halves : List Half} {most : Nat} (fan : Fan halves) (each : ∀ h ∈ halves, z.bears h.back ≤ most) :
    f.fed halves ≤ most := by
  induction halves with
  | nil => exact Nat.zero_le _
  | cons h rest ih =>
    have := ih ⟨(List.nodup_cons.1 fan.1).2, fan.2.imp (by grind)⟩ (by grind)
    have := f.fed_once (one := [h]) (other := rest) fan
    have := each h (by simp)
    have := f.borne h.back
    have := (f.back h).1
    simp only [fed, sum_cons, sum_nil] at *
    omega

end Flow

theorem Covers.fan {b v : Nat} {halves : List Half} (h : z.Covers b v halves) : Fan halves :=
  ⟨h.1, v, fun k listed => (h.2.1 k listed).1⟩

/-- An end of a chain stands for the halves of its `bundle`, or if it is `outward` for all others at their vertex. -/
structure Port where
  outward : Bool
  bundle : List Half
  deriving Inhabited

namespace Port
variable (p : Port) (f : z.Flow)

def draw : Int := if p.outward then -sum p.bundle f.demand else sum p.bundle f.demand
def cables : Int := if p.outward then -sum p.bundle f.cables else sum p.bundle f.cables
def feeds : Bool := if p.outward then f.fed p.bundle = 0 else 0 < f.fed p.bundle

end Port

structure Chain (z : Streets P) extends Shape where
  /-- Both halves of each of its spans. -/
  halves : List Half
  port : Bool → Port
  state : z.Flow → Int
  states : List Run
  /-- The cost of a band, with the prices of its forks. -/
  bandCost : Run → Signed
  draws_eq (f : z.Flow) (side : Bool) :
    toShape.draw side (state f) = (port side).draw f ∧ toShape.feeds side (state f) = (port side).feeds f
  signs (side : Bool) (x : Int) : if toShape.feeds side x then toShape.draw side x ≤ 0 else 0 ≤ toShape.draw side x
  fan (side : Bool) : (port side).outward → Fan (port side).bundle
  among (f : z.Flow) : (∀ side, 0 ≤ toShape.amount side (state f)) → Among (state f) states
  costs (f : z.Flow) (r : Run) : r.first ≤ state f → state f ≤ r.last → (r.first < 0 ↔ r.last < 0) → (bandCost r).toInt
    ≤ (sum halves f.cost : Nat) + price false * (port false).cables f + price true * (port true).cables f

/-- A chain without spans whose end 0 stands for `bundle`. -/
def Chain.link (demand : Bool → Nat) (price : Nat) (bundle : List Half) (states : List Run) (fan : Fan bundle)
    (settled : ∀ f : z.Flow, 0 < f.fed bundle → sum bundle f.demand ≤ 0)
    (among : ∀ f : z.Flow,
      (0 < f.fed bundle → sum bundle f.demand ≤ -(demand false : Int) → Among (sum bundle f.demand - 1) states)
      ∧ (f.fed bundle = 0 → demand true ≤ sum bundle f.demand → Among (sum bundle f.demand) states)) : Chain z :=
  { within := 0, noSpans := true, demand, price := fun _ => price, halves := [], port := (⟨·, bundle⟩), states
    state := fun f => if 0 < f.fed bundle then sum bundle f.demand - 1 else sum bundle f.demand
    bandCost := fun _ => ⟨0, 0⟩, fan := fun _ _ => fan
    draws_eq := fun f side => by
      have := settled f; have := f.net bundle
      clear among settled
      cases side <;> simp [Shape.draw, Shape.feeds, Port.draw, Port.feeds] <;> grind
    signs := fun side x => by cases side <;> simp [Shape.draw, Shape.feeds] <;> grind
    among := fun f amounts => by
      have := settled f; have := f.net bundle; have := among f
      have one := amounts false; have other := amounts true
      clear among settled amounts
      simp [Shape.amount, Shape.draw, Shape.feeds] at one other
      grind
    costs := fun f _ _ _ _ => by simp [Port.cables, Int.mul_neg, Signed.toInt]; omega }

instance : Inhabited (Chain z) :=
  ⟨.link (fun _ => 0) 0 [] [⟨0, 0⟩] (by simp [Fan]) (by simp) (by simp [Flow.fed, Among])⟩

/-- The halves of a block at its top, or at a member. -/
def Junction (z : Streets P) (b v : Nat) (halves : List Half) : Prop :=
  z.Covers b v halves ∧ (b ∈ upTo z.blocks.count ∧ v = z.blocks.top b ∨ v ∈ P.vertices ∧ b = z.blocks.home v)

instance (b v : Nat) (halves : List Half) : Decidable (z.Junction b v halves) := by unfold Junction; infer_instance

theorem Covers.unfed {b : Nat} {halves : List Half} (covers : z.Covers b (z.blocks.top b) halves) (f : z.Flow) :
    f.fed halves = 0 :=
  Nat.le_zero.1 (f.fed_le covers.fan fun h listed => by simp [bears, covers.2.1 h listed])

/-- The supply stands for all the halves at the top. -/
def Chain.supply (z : Streets P) (b : Nat) (halves : List Half) : Check (Chain z) := do
  let ⟨inside, covers⟩ ← need (b ∈ upTo z.blocks.count ∧ z.Covers b (z.blocks.top b) halves)
    "the top of a block has other spans"
  return .link (fun _ => 0) 0 halves [⟨z.demands.total b, z.demands.total b⟩] covers.fan (by simp [covers.unfed])
    fun f => by simp [covers.unfed, f.top b halves inside covers, Among]

/-- A splice stands for the `later` halves at its vertex. -/
def Chain.splice (z : Streets P) (b v : Nat) (earlier later : List Half) (demand : Bool → Nat) (price : Nat) :
    Check (Chain z) := do
  let ⟨covers, place⟩ ← need (z.Junction b v (earlier ++ later)) s!"vertex {v} has other spans"
  let Q : Int := z.demands.total b
  have facts (f : z.Flow) : (0 < f.fed later → sum later f.demand ≤ 0) ∧ -Q ≤ sum later f.demand
      ∧ sum later f.demand ≤ Q := by
    have most :=
      f.fed_le (most := z.demands.total b) covers.fan fun h listed => (covers.2.1 h listed).2 ▸ z.bears_le h.back
    have := f.fed_once covers.fan
    have := f.net later
    have all := f.net (earlier ++ later)
    have := f.fed_append earlier later
    have := f.spent_append earlier later
    rcases place with ⟨inside, rfl⟩ | ⟨member, rfl⟩
    · have := f.top b _ inside covers; have := covers.unfed f; omega
    · have := (f.member v _ member covers).1; omega
  return .link demand price later [⟨-Q - 1, -(demand false : Int) - 1⟩, ⟨demand true, Q⟩]
    ⟨(List.nodup_append.1 covers.1).2.1, v, fun h listed => (covers.2.1 h (by simp [listed])).1⟩ (fun f => (facts f).1)
    fun f => by have := facts f; simp [Among]; omega

end Cabletrench.Streets
