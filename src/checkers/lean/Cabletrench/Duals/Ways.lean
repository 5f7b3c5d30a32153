import Cabletrench.Duals.Row

/-! The rows on the way of a vertex's cables: where it enters a set, its detour, and its root. -/
namespace Cabletrench

def ceiling (x : Nat) : Int := ((x + (2 ^ 32 - 1)) / 2 ^ 32 : Nat)

theorem le_ceiling (x : Nat) : x ≤ lengthUnit * ceiling x ∧ 0 ≤ ceiling x := by simp only [ceiling, lengthUnit]; omega

namespace Setting
variable {P : Problem} (z : Setting P)

/-- What the path to `k` must climb: its `heights`, less `slip` times each detour. Arcs beyond `room` do not count. -/
structure Climb (k : Nat) where
  heights : Table Nat
  slip : Nat
  room : Option Nat
  corridor : z.lengths.Corridor k

variable {z}

@[inline] def Climb.toll {k : Nat} (c : z.Climb k) (way : Way) : Nat :=
  if way.tail = 0 ∨ c.room.any (· < way.detour + c.corridor.onward way.head) then 0
  else c.heights way.head - c.heights way.tail - c.slip * way.detour

/-- No arc of the path is barred, and detours and tolls make up each rise on it. -/
theorem Climb.rise {k : Nat} (c : z.Climb k) (w : z.Solution) (member : k ∈ P.vertices) (used : w.L.feed k ≠ .unused)
    (within : ∀ room ∈ c.room, w.routes.theta k ≤ room) :
    c.heights k ≤ c.heights (w.routes.root k) + c.slip * w.routes.theta k + ∑ v ∈ P.vertices, c.toll (w.way v) := by
  have onPath : ∀ v ∈ P.vertices, w.L.feed v ≠ .unused → w.routes.theta v + c.corridor.onward v ≤ w.routes.theta k →
      c.heights v ≤ c.heights (w.routes.root v) + c.slip * w.routes.theta v
        + ∑ u ∈ P.vertices, if w.L.depth u ≤ w.L.depth v then c.toll (w.way u) else 0 := by
    refine w.valid.outward (fun v member feed _ => by rw [(w.routes.of_opened member feed).1]; omega)
      fun v member e u feed t ih near => ?_
    obtain ⟨root, theta⟩ := w.routes.of_trench member feed
    have := Lengths.along c.corridor.holds.2 w.valid member feed
    have before := ih (by omega)
    have toll : c.toll (w.way v) = c.heights v - c.heights u - c.slip * z.lengths.detourOf e u v := by
      rw [Climb.toll, if_neg] <;>
        simp [Layout.parent_of feed, feed, Lengths.detour, Nat.ne_of_gt (mem_upTo.1 t.inside).1]
      cases is : c.room with
      | none => rfl
      | some room => have := within room is; simp; omega
    have more :
      (∑ x ∈ P.vertices,
        ((if w.L.depth x ≤ w.L.depth u then c.toll (w.way x) else 0) + if x = v then c.toll (w.way x) else 0))
        ≤ ∑ x ∈ P.vertices, if w.L.depth x ≤ w.L.depth v then c.toll (w.way x) else 0 :=
      sum_le_sum fun x _ => by have := t.depth; clear ih before toll within; grind
    rw [sum_add, sum_single (nodup_upTo _), if_pos member] at more
    rw [root, theta, Nat.mul_add]; omega
  exact Nat.le_trans (onPath k member used (by simp [c.corridor.holds.1]))
    (Nat.add_le_add_left (sum_le_sum fun _ _ => by split <;> omega) _)

/-- The row of a climb times `y`, divided by 2^32. -/
def Climb.law {k : Nat} (c : z.Climb k) (y : Nat) (byShares : Bool) : Check z.Law := do
  let ⟨member, room, shares⟩ ← need (k ∈ P.vertices ∧ (c.room = none ∨ c.room = z.room k) ∧ (byShares → z.hasShares k))
    s!"vertex {k} has no shares"
  let amount (way : Way) := match way.feed with
    | .unused => if way.head = k then c.heights k else 0
    | .opened => if byShares then 0 else c.heights way.head
    | .trench .. => c.toll way
  return ⟨{ side := (y * c.heights k / 2 ^ 32 : Nat), touches := (0 < c.heights ·), applies := (0 < amount ·)
            term := fun way _ => ceiling (y * amount way)
            share := fun v root => if byShares ∧ v = k then ceiling (y * c.heights root) else 0
            detourPrice := fun v => if v = k then -(y * c.slip : Nat) else 0, owner := some k }, fun w => by
    let own v := amount (w.way v) + if v = k then (if byShares then c.heights (w.share v) else 0) else 0
    have climbs : c.heights k ≤ c.slip * w.routes.theta k + sum P.vertices own := by
      by_cases unused : w.L.feed k = .unused
      · exact Nat.le_trans (by simp [own, amount, unused])
          (Nat.le_trans (le_sum (f := own) member (by simp)) (Nat.le_add_left ..))
      have rise := c.rise w member unused fun most is => w.theta_le member <| by
        rcases room with none | same
        · simp [none] at is
        · exact same ▸ is
      obtain ⟨inside, opened⟩ := w.routes.root_opened w.valid k member unused
      have more :
        (∑ v ∈ P.vertices,
          (c.toll (w.way v) + if v = (if byShares then k else w.routes.root k) then c.heights (w.routes.root k) else 0))
          ≤ sum P.vertices own := sum_le_sum fun v _ => by
        have : (∀ e u, w.L.feed v ≠ .trench e u) → c.toll (w.way v) = 0 := by
          cases feed : w.L.feed v <;> simp [Climb.toll, Layout.parent, feed]
        clear rise
        simp only [own, amount, Solution.way_feed, Solution.way_head, Solution.share]
        cases feed : w.L.feed v <;> cases byShares <;> grind
      rw [sum_add, sum_single (nodup_upTo _) _ fun _ => c.heights _, if_pos (by split <;> assumption)] at more
      omega
    have scaled := cables_mono y (Int.ofNat_le.2 climbs)
    rw [Int.natCast_add, Int.mul_add, sum_toInt, mul_sum] at scaled
    rw [Inequality.Holds, mul_sum, sum_congr (g := fun v =>
      if v = k then -(y * c.slip : Nat) * (w.routes.theta v : Int) else 0)
      fun v _ => by simp only; split <;> simp, sum_single (nodup_upTo _), if_pos member]
    refine Int.le_trans (b := ∑ v ∈ P.vertices, (y * own v : Int)) ?_ (sum_le_sum fun v _ => ?_)
    · rw [Int.neg_mul, ← Int.natCast_mul, Nat.mul_assoc]
      simp only [← Int.natCast_mul, lengthUnit] at scaled ⊢
      omega
    · have low : c.heights v = 0 → amount (w.way v) = 0 := fun zero => by
        cases feed : w.L.feed v <;> simp [amount, Climb.toll, feed, zero]
        by_cases same : v = k
        · exact (if_pos same).trans (same ▸ zero)
        · exact if_neg same
      have one := le_ceiling (y * amount (w.way v))
      have other := le_ceiling (y * c.heights (w.share v))
      clear scaled climbs
      simp only [Inequality.atVertex, own, lengthUnit, decide_eq_true_eq, Int.zero_mul, Int.add_zero, ← Int.natCast_mul,
        Nat.mul_add] at one other ⊢
      by_cases zero : amount (w.way v) = 0 <;> by_cases v = k <;> cases byShares <;> simp_all [Nat.pos_iff_ne_zero] <;>
        omega⟩

variable (z)

def heights (P : Problem) (vertices : Array Nat) (height : Nat → Nat) : Check (Table Nat) := do
  for v in vertices do discard (P.needVertex v)
  return vertices.size.fold (fun i _ table => table.set vertices[i]! (height i)) (.blank (vertices.back?.getD 0))

def climbTo (k : Nat) (heights : Table Nat) (slip : Nat) : z.Climb k :=
  ⟨heights, slip, z.room k, if (z.room k).isSome then z.corridor k else .none _ k⟩

def entry (vertices : Array Nat) (terminal : Option Nat) : Check z.Law := do
  let set ← heights P vertices fun _ => 1
  match terminal with
  | none =>
    let some k := vertices.find? z.site.needed | refuse "its set need not be entered"
    Climb.law (k := k) ⟨set, 0, none, .none _ k⟩ (2 ^ 32) false
  | some k =>
    insist (set k = 1 ∧ (0 < P.cables k ∨ z.site.optional k)) "its set need not be entered"
    (z.climbTo k set 0).law (2 ^ 32) (z.hasShares k)

def path (y k : Nat) (vertices values : Array Nat) (byShares : Bool) : Check z.Law := do
  insist (vertices.size = values.size) "it needs a height for each vertex"
  insist (k ∈ P.vertices ∧ 0 < P.cables k) s!"vertex {k} has no cables"
  (z.climbTo k (← heights P vertices (values[·]!)) 1).law y byShares

/-- The detour of each arc times its load, in all, is that of each vertex times its cables. -/
def detours (y : Nat) : z.Law :=
  ⟨{ side := 0, touches := fun _ => true, applies := (0 < ·.detour), term := fun _ _ => 0
     slope := fun way => ceiling (y * way.detour), detourPrice := fun v => y * P.cables v, owner := none }, fun w => by
    have parts := w.valid.loads.by_parts w.valid (w.routes.theta ·) (by simp [w.routes.source])
    simp only [Inequality.Holds, Int.mul_zero, Int.zero_add, Int.mul_assoc]
    rw [← mul_sum, ← parts, mul_sum, mul_sum]
    refine sum_le_sum fun v member => ?_
    have := cables_mono (w.L.load v) (le_ceiling (y * z.lengths.detour v (w.L.feed v))).1
    rw [w.routes.thetas v member]
    clear parts
    by_cases zero : z.lengths.detour v (w.L.feed v) = 0
    · simp [Inequality.atVertex, zero]
    · simp [Inequality.atVertex, Nat.pos_iff_ne_zero, zero]; push_cast at this; grind⟩

def needRoot (P : Problem) (v : Nat) : Check (Fact (v ∈ P.vertices ∧ (P.point v).role = .root)) :=
  need _ s!"vertex {v} is no root"

/-- An opening carries the cables of all that have their share in it. -/
def sharesOf (root : Nat) : Check z.Law := do
  let ⟨shares⟩ ← need z.shares "there are no shares"
  let ⟨member, _⟩ ← needRoot P root
  return ⟨{ side := 0, touches := (· = root), applies := (·.feed = .opened), term := fun _ _ => 0, slope := fun _ => 1
            share := fun k v => if v = root then -P.cables k else 0, owner := none }, fun w => by
    have inner := Nat.ne_of_lt (mem_upTo.1 member).1
    let level v : Int := if w.routes.root v = root then 1 else 0
    have parts := w.valid.loads.by_parts w.valid level (by simp [level, w.routes.source, inner])
    simp only [Inequality.Holds, Int.mul_zero, Int.zero_mul, sum_zero, Int.add_zero]
    refine Int.mul_nonneg (by decide) (Int.le_trans (b := ∑ v ∈ P.vertices,
      (w.L.load v * (level v - level (w.L.parent v)) - P.cables v * level v)) (by rw [sum_sub]; omega)
        (sum_le_sum fun v inside => ?_))
    have own := w.routes.roots v inside
    have source := w.routes.source.1
    have : w.L.feed v = .opened → w.L.parent v = 0 := by simp +contextual [Layout.parent]
    clear parts
    simp only [Inequality.atVertex, level, Solution.share, Solution.way_feed, hasShares, shares]
    by_cases opens : w.L.feed v = .opened
    · simp only [opens, if_true] at own
      by_cases v = root <;> by_cases P.cables v = 0 <;> simp_all [Nat.pos_iff_ne_zero] <;> omega
    · simp only [opens, if_false] at own
      by_cases w.routes.root v = root <;> by_cases P.cables v = 0 <;> simp_all [Nat.pos_iff_ne_zero]⟩

def opened (k root : Nat) : Check z.Law := do
  let ⟨member, _⟩ ← needRoot P root
  let ⟨inside, has⟩ ← need (k ∈ P.vertices ∧ z.hasShares k) s!"vertex {k} has no shares"
  return ⟨{ side := 0, touches := (· = root), applies := (·.feed = .opened), term := fun _ _ => 1
            share := fun v own => if v = k ∧ own = root then -1 else 0, owner := some k }, fun w => by
    simp only [Inequality.Holds, Int.mul_zero, Int.zero_mul, sum_zero, Int.add_zero]
    refine Int.mul_nonneg (by decide) ?_
    by_cases takes : w.routes.root k = root
    case neg => exact sum_nonneg fun v _ => by simp only [Inequality.atVertex, Solution.share]; grind
    have used : w.L.feed k ≠ .unused := fun unused => by
      have := (w.routes.of_unused inside unused).1; have := mem_upTo.1 member; omega
    have opened := takes ▸ (w.routes.root_opened w.valid k inside used).2
    refine sum_nonneg_of_pair inside member fun v _ => ?_
    simp only [Inequality.atVertex, Solution.way_feed]; grind⟩

end Setting
end Cabletrench
