import Cabletrench.Duals.Row

/-! The rows on loads: the cables that enter a set and do not leave it are its own. -/
namespace Cabletrench

/-- It rises by `c` in each `b`, as early as it can. -/
def stairs (b c x : Int) : Int := c * (x / b) + min c (x % b)

section
variable {b c : Int} (positive : 0 < b) (low : 0 ≤ c)
include positive low

theorem stairs_mono {x y : Int} (h : x ≤ y) : stairs b c x ≤ stairs b c y := by
  have := Int.emod_nonneg y (Int.ne_of_gt positive)
  unfold stairs
  rcases Int.lt_or_eq_of_le (Int.ediv_le_ediv positive h) with less | same
  · have := Int.mul_le_mul_of_nonneg_left (show x / b + 1 ≤ y / b from less) low
    rw [Int.mul_add] at this; omega
  · have := Int.emod_def x b; have := Int.emod_def y b
    rw [same] at *; omega

theorem stairs_add (high : c ≤ b) (x y : Int) : stairs b c (x + y) ≤ stairs b c x + stairs b c y := by
  have := Int.emod_nonneg x (Int.ne_of_gt positive); have := Int.emod_nonneg y (Int.ne_of_gt positive)
  have := Int.emod_lt_of_pos x positive; have := Int.emod_lt_of_pos y positive
  have := Int.emod_def x b; have := Int.emod_def y b
  have split (carry : Int) (h : 0 ≤ x % b + y % b - b * carry ∧ x % b + y % b - b * carry < b) :=
    (Int.ediv_emod_unique (a := x + y) (q := x / b + y / b + carry) positive).2 ⟨by simp only [Int.mul_add]; omega, h⟩
  unfold stairs
  by_cases small : x % b + y % b < b
  · obtain ⟨whole, rest⟩ := split 0 (by omega)
    rw [whole, rest]; simp only [Int.mul_add]; omega
  · obtain ⟨whole, rest⟩ := split 1 (by omega)
    rw [whole, rest]; simp only [Int.mul_add]; omega

end

def Subadditive (g : Int → Int) : Prop := g 0 = 0 ∧ ∀ x y, g (x + y) ≤ g x + g y

theorem Subadditive.sum_le {ι : Type} {g : Int → Int} (h : Subadditive g) (items : List ι) (f : ι → Int) :
    g (sum items f) ≤ ∑ i ∈ items, g (f i) := by
  induction items with
  | nil => simp [h.1]
  | cons i rest ih => have := h.2 (f i) (sum rest f); simp only [sum_cons]; omega

namespace Setting
variable {P : Problem} (z : Setting P)

/-- What enters the set, less what leaves it, is its own. Each amount is `measure`d, and then rounded by `g`. -/
@[inline] def cut (set : Table Bool) (g : Int → Int) (own measure : Nat → Nat) (outside : set 0 = false)
    (subadditive : Subadditive g) (bounds : ∀ (w : z.Solution) beyond, P.Sums w.L own beyond → ∀ v ∈ P.vertices,
      (set v → g (beyond v) ≤ g (measure (w.choice v).hi))
        ∧ (set (w.L.parent v) → g (-beyond v) ≤ g (-measure (w.choice v).lo))) : z.Law :=
  ⟨{ side := g (∑ v ∈ P.vertices, if set v then own v else 0 : Nat), touches := fun _ => true
     applies := fun way => set way.head != set way.tail
     term := fun way c => if set way.head then g (measure c.hi) else g (-measure c.lo) }, fun w =>
       Inequality.holds_plain <| by
    obtain ⟨beyond, sums⟩ := w.valid.exists_sums own
    have parts := sums.by_parts w.valid (fun v => if set v then 1 else 0) (by simp [outside])
    rw [sum_toInt, sum_congr (g := fun v => (own v : Int) * if set v then 1 else 0)
      fun v _ => by split <;> simp, ← parts]
    refine Int.le_trans (subadditive.sum_le ..) (sum_le_sum fun v member => ?_)
    have bound := bounds w beyond sums v member
    cases inner : set v <;> cases outer : set (w.L.parent v) <;> simp_all [subadditive.1]⟩

def marks (P : Problem) (vertices : Array Nat) : Check {set : Table Bool // set 0 = false} := do
  for v in vertices do discard (P.needVertex v)
  let set : Table Bool := vertices.foldl (·.set · true) (Table.blank P.points.size)
  let ⟨outside⟩ ← need (set 0 = false) "the set holds the source"
  return ⟨set, outside⟩

/-- The g of the format. -/
def rounding (a b c : Nat) : Check {g : Int → Int // Subadditive g ∧ ∀ x y, x ≤ y → g x ≤ g y} := do
  let ⟨range⟩ ← need (0 < a ∧ a < b ∧ b ≤ 2 ^ 16 ∧ 0 < c ∧ c < b) "its fraction or its step is out of range"
  return ⟨fun x => stairs b c (a * x), ⟨by simp [stairs]; omega, fun x y => by
    simpa only [Int.mul_add] using stairs_add (b := b) (c := c) (by omega) (by omega) (by omega) (a * x) (a * y)⟩,
    fun _ _ h => stairs_mono (by omega) (by omega) (cables_mono a h)⟩

theorem _root_.Cabletrench.Problem.Sums.unique {L : Layout} {own one other : Nat → Nat} (valid : P.Valid L)
    (first : P.Sums L own one) (second : P.Sums L own other) : ∀ v ∈ P.vertices, one v = other v :=
      valid.inward fun v member ih => by
  rw [first v member, second v member]
  exact congrArg _ (sum_congr fun c inside => by split <;> simp [ih c inside, *])

def load (vertices : Array Nat) (a b c : Nat) : Check z.Law := do
  let ⟨set, outside⟩ ← marks P vertices
  let ⟨g, subadditive, rises⟩ ← rounding a b c
  return z.cut set g P.cables id outside subadditive fun w _ sums v member => by
    obtain ⟨_, _, _⟩ := w.fits v member
    rw [sums.unique w.valid w.valid.loads v member]
    exact ⟨fun _ => rises _ _ (by simp only [id]; omega), fun _ => rises _ _ (by simp only [id]; omega)⟩

/-- With `sums`, a choice tells its load, and so the weights beyond it. -/
def weighed (weights : List Nat) (vertices : Array Nat) (g : Int → Int) (subadditive : Subadditive g) :
    Check z.Law := do
  let ⟨set, outside⟩ ← marks P vertices
  let positive := z.cables.filter (0 < ·)
  insist (weights.length = positive.length ∧ (weights.zip positive).all fun (weight, q) => weight ≤ q)
    "it needs a weight up to each q"
  let weightOf := Std.HashMap.ofList (positive.zip weights)
  let weight q := weightOf.getD q 0
  let measureOf := z.ends.foldl (init := ({} : Std.HashMap Nat Nat)) fun known d =>
    positive.foldl (fun known q => known.insertIfNew (d + q) (known.getD d 0 + weight q)) known
  let measure d := measureOf.getD d 0
  let ⟨sums, small, measured⟩ ←
    need (z.sums ∧ (∀ q ∈ z.cables, q ≤ z.loads.fullest) ∧ Measured z.cables z.ends z.loads.fullest weight measure)
    "the weights are no measure"
  let ⟨noRoot⟩ ← need (∀ v ∈ P.vertices, set v → (P.point v).role ≠ .root) "its set has a root"
  return z.cut set g (weight <| P.cables ·) measure outside subadditive fun w beyond beyonds v member => by
    have known (fed : w.L.feed v ≠ .opened) :
        measure (w.choice v).hi = beyond v ∧ measure (w.choice v).lo = beyond v := by
      obtain ⟨_, _, _, single⟩ := w.fits v member
      have := single sums fed
      have most := z.loads.le_most w.valid member
      have := small _ (z.allCables sums v member)
      have := (measured.sum (w.valid.sumOf (z.allCables sums) beyonds v member)
        (by cases feed : w.L.feed v <;> simp_all only [Loads.most, ne_eq, not_true] <;> omega)).2
      rw [show (w.choice v).hi = w.L.load v by omega, show (w.choice v).lo = w.L.load v by omega]
      exact ⟨this, this⟩
    refine ⟨fun inner => ?_, fun outer => ?_⟩
    · rw [(known fun feed => noRoot v member inner (w.valid.opened member feed).1).1]; exact Int.le_refl _
    · rw [(known fun feed => by simp [Layout.parent, feed, outside] at outer).2]; exact Int.le_refl _

/-- At most `K` branches share the cables that lead on, and each counts those from `a` to `b`. -/
def onward (v : Nat) (most : {most // v ∈ P.vertices ∧ (P.point v).maxOnward = some most}) (a b : Nat) :
    Check z.Law := do
  let ⟨K, member, limit⟩ := most
  let ⟨range⟩ ← need (a < b) "its range is empty"
  let counted (x : Nat) : Int := (min x b - a : Nat)
  let filled (x : Int) : Int := x - stairs b a x
  return ⟨{ side := 0, touches := fun _ => true, applies := fun way =>
    way.tail = v || way.head = v && way.feed ≠ .unused
            term := fun way c =>
              if way.tail = v then -counted c.lo else min (K * (b - a) : Int) (filled (c.hi - P.cables v)) },
    fun w => Inequality.holds_plain <| by
      have positive : (0 : Int) < b := by omega
      have subadditive : Subadditive (stairs b a) :=
        ⟨by simp [stairs]; omega, stairs_add positive (by omega) (by omega)⟩
      have counts (x : Nat) : counted x ≤ filled x := by
        have := Int.emod_def x b
        have := Int.emod_nonneg x (Int.ne_of_gt positive)
        simp only [counted, filled, stairs]
        by_cases small : x < b
        · rw [Int.ediv_eq_zero_of_lt (by omega) (by omega)] at *; omega
        · have := Int.mul_le_mul_of_nonneg_left (c := b - a)
            (Int.le_ediv_of_mul_le (a := 1) (b := x) positive (by omega)) (by omega)
          rw [Int.sub_mul, Int.sub_mul] at this; omega
      let branch c : Int := if w.L.parent c = v then counted (w.choice c).lo else 0
      have byCount : sum P.vertices branch ≤ K * (b - a) := by
        refine Int.le_trans ?_
          (Int.mul_le_mul_of_nonneg_right (Int.ofNat_le.2 (w.valid.onward v member K limit)) (by omega))
        rw [Int.mul_comm, sum_toInt, mul_sum]
        exact sum_le_sum fun c _ => by simp only [branch, counted]; split <;> simp; omega
      have byLoad : sum P.vertices branch ≤ filled ((w.choice v).hi - P.cables v) := by
        let load c : Int := (if w.L.parent c = v then w.L.load c else 0 : Nat)
        have total : (w.L.load v : Int) = P.cables v + sum P.vertices load := by
          rw [← sum_toInt]; exact congrArg Nat.cast (w.valid.loads v member)
        have each : sum P.vertices branch ≤ ∑ c ∈ P.vertices, (load c - stairs b a (load c)) :=
            sum_le_sum fun c inside => by
          have := counts (w.L.load c); have := (w.fits c inside).1
          simp only [branch, load, counted, filled] at *
          split
          · omega
          · simp [subadditive.1]
        rw [sum_sub] at each
        have := subadditive.sum_le P.vertices load
        have high := (w.fits v member).2.1
        have spare := counts ((w.choice v).hi - w.L.load v)
        have step := subadditive.2 (sum P.vertices load) ((w.choice v).hi - w.L.load v : Nat)
        rw [show sum P.vertices load + ((w.choice v).hi - w.L.load v : Nat)
          = (w.choice v).hi - P.cables v by omega] at step
        simp only [filled, counted] at spare ⊢
        omega
      have inner := Nat.ne_of_gt (mem_upTo.1 member).1
      by_cases unused : w.L.feed v = .unused
      · exact sum_nonneg fun c inside => by
          have : w.L.parent c ≠ v := by have := w.valid.above inside; clear counts byLoad byCount; grind
          by_cases same : c = v <;> simp_all
      have notOwn : w.L.parent v ≠ v := by have := w.valid.above member; clear counts byLoad byCount; grind
      have all := sum_le_but_one (f := fun c =>
        0 - branch c) member (-min (K * (b - a) : Int) (filled ((w.choice v).hi - P.cables v)))
        (g := fun c => if true
            ∧ (decide ((w.way c).tail = v) || decide ((w.way c).head = v) && decide ((w.way c).feed ≠ .unused)) then
          (if (w.way c).tail = v then -counted (w.choice c).lo else min (K * (b - a) : Int)
            (filled ((w.choice c).hi - P.cables v))) else 0)
        fun c _ => by
          by_cases same : c = v
          · simp [branch, same, notOwn, unused]; omega
          · by_cases child : w.L.parent c = v <;> simp [branch, same, child]
      rw [sum_sub, sum_zero] at all
      simp only [Problem.vertices] at *
      omega⟩

end Setting
end Cabletrench
