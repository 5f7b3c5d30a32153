import Cabletrench.Draws.Chain

/-! A chain of spans: what it draws from one end fixes what each span carries. -/
namespace Cabletrench.Streets
variable {P : Problem} {z : Streets P}

/-- A half, with the demand and the cables before it in its chain. -/
structure Leg where
  half : Half
  (before cablesBefore : Int)

/-- It carries what is left of a draw `x` with `c` cables. -/
def Leg.Carries (l : Leg) (f : z.Flow) (x c : Int) : Prop :=
  f.demand l.half = x - l.before ∧ f.cables l.half = c - l.cablesBefore

/-- No vertex within a chain is entered twice, so a draw that neither passes nor feeds ends at a span. -/
def walk (z : Streets P) (first : Leg) : List Half → Check {legs : List Leg × Leg // first.before ≤ legs.2.before
    ∧ ∀ (f : z.Flow) x c, first.Carries f x c → legs.2.Carries f x c ∧ (∀ l ∈ legs.1, l.Carries f x c)
      ∧ (first.before ≤ x → x ≤ legs.2.before → ∃ l ∈ legs.1, l.before = x)}
  | [] => pure ⟨([first], first), Int.le_refl _, fun f x c carries => ⟨carries, by simpa, by simp; omega⟩⟩
  | next :: rest => do
    let v := first.half.head
    let ⟨member, covers⟩ ← need (v ∈ P.vertices ∧ z.Covers (z.blocks.home v) v [first.half.back, next])
      s!"vertex {v} is within a chain, and has other spans"
    let ⟨(legs, last), rises, later⟩ ←
      z.walk ⟨next, first.before + z.demands.full v, first.cablesBefore + z.cables.full v⟩ rest
    return ⟨(first :: legs, last), by simp only at rises ⊢; omega, fun f x c carries => by
      have balance := f.member v _ member covers
      have once := f.fed_once (one := [first.half.back]) (other := [next]) covers.fan
      have := f.back first.half
      have ⟨_, _⟩ := carries
      simp only [Flow.fed, sum_cons, sum_nil] at balance once
      obtain ⟨atLast, all, cut⟩ := later f x c (by simp only [Leg.Carries]; omega)
      refine ⟨atLast, List.forall_mem_cons.2 ⟨carries, all⟩, fun low high => ?_⟩
      by_cases here : first.before = x
      · exact ⟨first, by simp, here⟩
      · obtain ⟨l, listed, is⟩ := cut (by simp only; omega) high
        exact ⟨l, by simp [listed], is⟩⟩

/-- A chain as one of its ends sees it. -/
def Supplies (f : z.Flow) (legs : List Leg) (x c : Int) : Prop :=
  (0 ≤ x → c = z.cablesOf x) ∧ ∀ l ∈ legs, l.Carries f x c

/-- The most that a draw may be, for all that one leg can tell. -/
def Leg.limit (z : Streets P) (l : Leg) : Int :=
  let borne := l.before + z.bears l.half
  (z.holds l.half).elim borne fun most =>
    min borne (max (max l.before 0) (((most + l.cablesBefore) / z.g + 1) * z.K - 1))

theorem Supplies.le_limit {f : z.Flow} {legs : List Leg} {x c : Int} (h : Supplies f legs x c) {l : Leg}
    (listed : l ∈ legs) : x ≤ l.limit z := by
  obtain ⟨demand, cables⟩ := h.2 l listed
  have := f.borne l.half
  cases holds : z.holds l.half with
  | none => simp only [Leg.limit, holds, Option.elim]; omega
  | some most =>
    simp only [Leg.limit, holds, Option.elim]
    by_cases small : x ≤ max l.before 0
    · omega
    have held := f.held l.half (by omega) most holds
    rw [cables, h.1 (by omega), cablesOf] at held
    have : x / z.K ≤ (most + l.cablesBefore) / z.g := Int.le_ediv_of_mul_le (by have := z.divides.1; omega) (by omega)
    have := Int.lt_mul_of_ediv_lt (a := x) (b := (most + l.cablesBefore) / z.g + 1) (c := z.K)
      (by have := z.fewBare; omega) (by omega)
    omega

def limit (z : Streets P) (first : Leg) (legs : List Leg) : Int := legs.foldr (fun l => min (l.limit z)) (first.limit z)

theorem Supplies.le {f : z.Flow} {first : Leg} {legs : List Leg} {x c : Int} (h : Supplies f (first :: legs) x c) :
    x ≤ z.limit first legs := by
  have each := fun l => h.le_limit (l := l)
  clear h
  induction legs with
  | nil => exact each first (by simp)
  | cons l rest ih => exact Int.le_min.2 ⟨each l (by simp), ih fun k listed => each k (by grind)⟩

/-- The F and the S of a draw. They hold for each greater draw too, as no trench gets cheaper. -/
structure Rate (z : Streets P) (legs : List Leg) where
  draw : Int
  fixed : Signed
  perCable : Nat
  holds (f : z.Flow) (x c : Int) : Supplies f legs x c → draw ≤ x
    → fixed.toInt + perCable * c ≤ (∑ l ∈ legs, f.cost l.half : Nat)

def Rate.none (z : Streets P) (legs : List Leg) (draw : Int) : Rate z legs := ⟨draw, ⟨0, 0⟩, 0, by simp [Signed.toInt]⟩

/-- A leg with its s, and its T for each size. -/
structure Priced where
  leg : Leg
  perCable : Nat
  digging : List (Nat × Nat)

def Leg.priced (z : Streets P) (l : Leg) : Priced :=
  ⟨l, z.perCable l.half, z.sizes.map fun size => (size.cables, z.digging l.half size)⟩

def Priced.dig (p : Priced) (cables : Int) : Nat := (p.digging.find? (·.1 ≤ cables)).elim 0 (·.2)

theorem dig_le (f : z.Flow) (l : Leg) {cables : Int} (positive : 0 < f.demand l.half)
    (fewer : cables ≤ f.cables l.half) :
      (l.priced z).dig cables + z.perCable l.half * f.cables l.half ≤ f.cost l.half := by
  unfold Priced.dig
  cases is : (l.priced z).digging.find? (·.1 ≤ cables) with
  | none =>
    have := f.costs l.half 0 positive
      (by simpa [f.cables_of _ (Int.le_of_lt positive), cablesOf] using z.cablesOf_mono (Int.le_of_lt positive))
    simp only [Option.elim]; omega
  | some entry =>
    obtain ⟨size, listed, rfl⟩ := List.mem_map.1 (List.mem_of_find?_eq_some is)
    have := f.costs l.half size.cables positive (Int.le_trans (by simpa using List.find?_some is) fewer)
    rwa [← z.areSizes size listed] at this

def Rate.at (z : Streets P) (legs : List Leg) (priced : List Priced) (are : priced = legs.map (·.priced z))
    (draw : Nat) : Rate z legs :=
  let cables := z.cablesOf draw
  let supplied := priced.filter fun p : Priced => p.leg.before < draw
  { draw
    fixed := .of ((∑ p ∈ supplied, p.dig (cables - p.leg.cablesBefore) : Nat) - ∑ p ∈ supplied,
      p.perCable * p.leg.cablesBefore)
    perCable := sum supplied (·.perCable)
    holds := fun f x c supplies enough => by
      rw [Signed.toInt_of, Int.mul_comm, sum_toInt, sum_toInt, sum_toInt, mul_sum, ← sum_sub, ← sum_add, sum_filter,
        are, sum_map]
      refine sum_le_sum fun l listed => ?_
      obtain ⟨demand, carried⟩ := supplies.2 l listed
      have more : cables ≤ c := supplies.1 (by omega) ▸ z.cablesOf_mono enough
      split
      next is =>
        have := dig_le f l (cables := cables - l.cablesBefore)
          (by have : l.before < draw := of_decide_eq_true is; omega) (by omega)
        rw [carried] at this
        simp only [show (l.priced z).leg = l from rfl, show (l.priced z).perCable = z.perCable l.half from rfl]
        clear supplies; grind
      next => omega }

/-- The rates at each draw where they change, in rising order. -/
def rates (z : Streets P) (legs : List Leg) : Array (Rate z legs) :=
  let draws := legs.flatMap fun l : Leg => z.sizes.map fun size : Size =>
    if size.cables = 0 then l.before.toNat + 1 else (l.before.toNat / z.K + (size.cables - 1) / z.g + 1) * z.K
  let priced := legs.map (·.priced z)
  (draws.mergeSort.eraseReps.map (Rate.at z legs priced rfl)).toArray

/-- The last of the rates from `low` to before `high` that holds for the draw, by bisection. -/
def rateFor {legs : List Leg} (rates : Array (Rate z legs)) (draw : Int) (low high : Nat)
    (best : {r : Rate z legs // r.draw ≤ draw}) : {r : Rate z legs // r.draw ≤ draw} :=
  let middle := (low + high) / 2
  if inside : low < high ∧ middle < rates.size then
    if holds : rates[middle].draw ≤ draw then rateFor rates draw (middle + 1) high ⟨_, holds⟩
      else rateFor rates draw low middle best
  else best
termination_by high - low

/-- The cables that a state draws from end 0, where all `cables` within demand `D`. -/
def cablesDrawn (z : Streets P) (D cables x : Int) : Int := if 0 ≤ x then z.cablesOf x else cables - z.cablesOf (D - x)

/--
Of `all` cables, from `least` to `most` come by the end with the price `one`. That cost is linear, so it is
least at an extreme.
-/
@[inline] def cheaperEnd (one other : Nat) (all least most : Int) : Signed :=
  ((Signed.product one least).add (.product other (all - least))).lesser
    ((Signed.product one most).add (.product other (all - most)))

theorem cheaperEnd_le (one other : Nat) (all : Int) {least x most : Int} (low : least ≤ x) (high : x ≤ most) :
    (cheaperEnd one other all least most).toInt ≤ one * x + other * (all - x) := by
  simp only [cheaperEnd, Signed.toInt_lesser, Signed.toInt_add, Signed.toInt_product, Int.mul_sub]
  rcases Int.le_total 0 (one - other) with sign | sign
  · have := Int.mul_le_mul_of_nonneg_left low sign; simp only [Int.sub_mul] at this; omega
  · have := Int.mul_le_mul_of_nonpos_left sign high; simp only [Int.sub_mul] at this; omega

def Chain.path (z : Streets P) (first : Half) (rest : List Half) (demand price : Bool → Nat) : Check (Chain z) := do
  let start : Leg := ⟨first, 0, 0⟩
  let ⟨(legs, last), rises, carried⟩ ← z.walk start rest
  let D := last.before
  let turned (l : Leg) : Leg := ⟨l.half.back, D - l.before, last.cablesBefore - l.cablesBefore⟩
  let back := legs.map turned
  have sides (f : z.Flow) : Supplies f (start :: legs) (f.demand first) (f.cables first)
      ∧ Supplies f (turned last :: back) (D - f.demand first) (last.cablesBefore - f.cables first) := by
    have own : start.Carries f (f.demand first) (f.cables first) := by simp [Leg.Carries, start]
    obtain ⟨atLast, all, _⟩ := carried f _ _ own
    have turn l (h : l.Carries f (f.demand first) (f.cables first)) :
        (turned l).Carries f (D - f.demand first) (last.cablesBefore - f.cables first) := by
      have := f.back l.half; simp only [Leg.Carries, turned] at h ⊢; omega
    refine ⟨⟨f.cables_of _, List.forall_mem_cons.2 ⟨own, all⟩⟩, fun positive => ?_,
      List.forall_mem_cons.2 ⟨turn _ atLast, List.forall_mem_map.2 fun l listed => turn l (all l listed)⟩⟩
    obtain ⟨one, other⟩ := turn _ atLast
    simp only [turned, D, Int.sub_self, Int.sub_zero] at one other
    exact other ▸ one ▸ f.cables_of _ (one ▸ positive)
  have atEnd (f : z.Flow) : f.demand last.half.back = D - f.demand first
      ∧ f.cables last.half.back = last.cablesBefore - f.cables first := by
    simpa [Leg.Carries, turned, D] using (sides f).2.2 _ List.mem_cons_self
  let most := z.limit start legs
  let least := D - z.limit (turned last) back
  let required := legs.filter (z.isRequired ·.half)
  let cuts := (legs.filter fun l => required.all (·.before ≠ l.before)).map fun l => (⟨l.before, l.before⟩ : Run)
  let forward := z.rates legs
  let backward := z.rates back
  return {
    within := D, noSpans := false, demand, price, halves := legs.map (·.half) ++ back.map (·.half)
    port := fun side => ⟨false, [if side then last.half.back else first]⟩
    state := (·.demand first)
    states := joinRuns (fromOn least (upToMost most
      (⟨least, -max 1 (demand false : Int)⟩ :: ⟨D + max 1 (demand true : Int), most⟩ :: cuts |>.mergeSort
        (·.first ≤ ·.first))))
    bandCost := fun r =>
      let one := (rateFor forward r.first 0 forward.size ⟨.none z _ r.first, Int.le_refl _⟩).1
      let other := (rateFor backward (D - r.last) 0 backward.size ⟨.none z _ (D - r.last), Int.le_refl _⟩).1
      (one.fixed.add other.fixed).add <|
        cheaperEnd (one.perCable + price false) (other.perCable + price true) last.cablesBefore
        (z.cablesDrawn D last.cablesBefore r.first) (z.cablesDrawn D last.cablesBefore r.last)
    fan := by simp
    signs := fun side x => by cases side <;> simp [Shape.draw, Shape.feeds] <;> grind
    draws_eq := fun f side => by
      have := (atEnd f).1
      cases side <;> simp [Shape.draw, Shape.feeds, Port.draw, Port.feeds, Flow.fed] <;> omega
    among := fun f amounts => by
      have high := (sides f).1.le
      have low := (sides f).2.le
      refine among_joinRuns.2 (.fromOn (.upToMost ?_ high) (by omega))
      have one := amounts false; have other := amounts true
      simp [Shape.amount, Shape.draw, Shape.feeds] at one other
      simp only [Among, List.mem_mergeSort]
      by_cases feeds : f.demand first < 0
      · exact ⟨_, List.mem_cons_self, by simp only; omega⟩
      by_cases passes : D < f.demand first
      · exact ⟨_, List.mem_cons_of_mem _ List.mem_cons_self, by simp only; omega⟩
      obtain ⟨_, all, cut⟩ := carried f (f.demand first) (f.cables first) (by simp [Leg.Carries, start])
      obtain ⟨l, listed, is⟩ := cut (by simp only [start]; omega) (by simp only; omega)
      refine ⟨⟨l.before, l.before⟩, .tail _ (.tail _ (List.mem_map.2 ⟨l, List.mem_filter.2 ⟨listed, ?_⟩, rfl⟩)), by
        simp [is]⟩
      refine List.all_eq_true.2 fun k needed => decide_eq_true ?_
      have := f.required _ (List.mem_filter.1 needed).2
      have := (all k (List.mem_filter.1 needed).1).1
      omega
    costs := fun f r low high oneSide => by
      obtain ⟨ahead, behind⟩ := sides f
      generalize rateFor forward .. = one
      generalize rateFor backward .. = other
      have first' := one.1.holds f _ _ ⟨ahead.1, fun l listed => ahead.2 l (.tail _ listed)⟩ (by have := one.2; omega)
      have second :=
        other.1.holds f _ _ ⟨behind.1, fun l listed => behind.2 l (.tail _ listed)⟩ (by have := other.2; omega)
      have between : z.cablesDrawn D last.cablesBefore r.first ≤ f.cables first
          ∧ f.cables first ≤ z.cablesDrawn D last.cablesBefore r.last := by
        have := z.cablesOf_mono low; have := z.cablesOf_mono high
        have := z.cablesOf_mono (Int.sub_le_sub_left low D); have := z.cablesOf_mono (Int.sub_le_sub_left high D)
        have := ahead.1; have := behind.1
        simp only [start] at rises
        simp only [cablesDrawn]; omega
      have := cheaperEnd_le (one.1.perCable + price false)
        (other.1.perCable + price true) last.cablesBefore between.1 between.2
      simp only [Signed.toInt_add, sum_append, sum_map, Port.cables, sum_cons, sum_nil, (atEnd f).2, Bool.false_eq_true,
        if_true, if_false, Int.natCast_add]
      refine Int.le_trans (Int.add_le_add_left this _) (Int.le_trans (Int.le_of_eq ?_)
        (Int.add_le_add_right (Int.add_le_add_right (Int.add_le_add first' second) _) _))
      clear sides atEnd carried
      grind }

end Cabletrench.Streets
