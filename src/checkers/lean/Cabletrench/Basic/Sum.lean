import Cabletrench.Basic.Decide

/-! Finite sums of natural, whole and rational numbers, and two ways to argue by a least element. -/
namespace Cabletrench

theorem mem_upTo {n v : Nat} : v ∈ upTo n ↔ 0 < v ∧ v ≤ n := by
  simp [upTo]; omega

@[inline] instance (n v : Nat) : Decidable (v ∈ upTo n) := decidable_of_iff _ mem_upTo.symm

theorem nodup_upTo (n : Nat) : (upTo n).Nodup := List.nodup_range' ..

class Summable (α : Type) [Add α] [OfNat α 0] [LE α] : Prop where
  add_comm (a b : α) : a + b = b + a
  add_assoc (a b c : α) : a + b + c = a + (b + c)
  zero_add (a : α) : 0 + a = a
  le_refl (a : α) : a ≤ a
  add_le_add {a b c d : α} : a ≤ b → c ≤ d → a + c ≤ b + d

instance : Summable Nat := by constructor <;> grind
instance : Summable Int := by constructor <;> grind
instance : Summable Rat := by constructor <;> grind

section
variable {ι κ α β : Type} [Add α] [OfNat α 0] {xs ys : List ι} {f g : ι → α} {x : ι}

@[simp] theorem sum_nil : sum [] f = 0 := rfl

theorem sum_map (h : κ → ι) (ks : List κ) : sum (ks.map h) f = ∑ k ∈ ks, f (h k) := List.foldl_map ..

variable [LE α] [Summable α]

theorem Summable.add_zero (a : α) : a + 0 = a := by rw [Summable.add_comm, Summable.zero_add]

@[simp] theorem sum_cons : sum (x :: xs) f = f x + sum xs f := by
  have shift (a b : α) : xs.foldl (· + f ·) (a + b) = a + xs.foldl (· + f ·) b := by
    induction xs generalizing b with
    | nil => rfl
    | cons y ys ih => simp only [List.foldl_cons, Summable.add_assoc, ih]
  simp only [sum, List.foldl_cons, Summable.add_comm 0 (f x), shift]

theorem sum_congr (h : ∀ x ∈ xs, f x = g x) : sum xs f = sum xs g := by
  induction xs <;> simp_all

theorem sum_le_sum (h : ∀ x ∈ xs, f x ≤ g x) : sum xs f ≤ sum xs g := by
  induction xs with
  | nil => exact Summable.le_refl _
  | cons y ys ih => simp only [sum_cons]; exact Summable.add_le_add (by simp_all) (ih (by simp_all))

theorem sum_eq_zero (h : ∀ x ∈ xs, f x = 0) : sum xs f = 0 := by
  induction xs <;> simp_all [Summable.zero_add]

@[simp] theorem sum_zero : (∑ _x ∈ xs, (0 : α)) = 0 := sum_eq_zero fun _ _ => rfl

theorem sum_nonneg (h : ∀ x ∈ xs, 0 ≤ f x) : 0 ≤ sum xs f := by
  simpa using sum_le_sum h

theorem sum_add : (∑ x ∈ xs, (f x + g x)) = sum xs f + sum xs g := by
  induction xs with
  | nil => simp [Summable.zero_add]
  | cons y ys ih =>
    simp only [sum_cons, ih, Summable.add_assoc]
    rw [← Summable.add_assoc (g y), Summable.add_comm (g y), Summable.add_assoc]

theorem sum_append : sum (xs ++ ys) f = sum xs f + sum ys f := by
  induction xs <;> simp_all [Summable.zero_add, Summable.add_assoc]

theorem sum_flatMap (h : κ → List ι) (ks : List κ) : sum (ks.flatMap h) f = ∑ k ∈ ks, sum (h k) f := by
  induction ks <;> simp_all [sum_append]

theorem sum_filter (p : ι → Bool) : sum (xs.filter p) f = ∑ x ∈ xs, if p x then f x else 0 := by
  induction xs with
  | nil => rfl
  | cons y ys ih => cases h : p y <;> simp_all [Summable.zero_add]

theorem sum_perm (h : xs.Perm ys) : sum xs f = sum ys f := by
  induction h with
  | swap a b => simp only [sum_cons, ← Summable.add_assoc, Summable.add_comm (f a) (f b)]
  | _ => simp_all

theorem sum_swap (ks : List κ) (f : ι → κ → α) :
    (∑ x ∈ xs, ∑ k ∈ ks, f x k) = ∑ k ∈ ks, ∑ x ∈ xs, f x k := by
  induction xs <;> simp_all [sum_add]

theorem le_sum (member : x ∈ xs) (h : ∀ x ∈ xs, 0 ≤ f x) : f x ≤ sum xs f := by
  induction xs with
  | nil => cases member
  | cons y ys ih =>
    have rest : ∀ x ∈ ys, 0 ≤ f x := by simp_all
    rw [sum_cons]
    rcases List.mem_cons.1 member with rfl | later
    · simpa [Summable.add_zero] using Summable.add_le_add (Summable.le_refl (f x)) (sum_nonneg rest)
    · simpa [Summable.zero_add] using Summable.add_le_add (h y (by simp)) (ih later rest)

theorem sum_single [DecidableEq ι] [inst : ∀ x, Decidable (x ∈ xs)] (distinct : xs.Nodup) (x : ι) (f : ι → α) :
    (∑ y ∈ xs, if y = x then f y else 0) = if x ∈ xs then f x else 0 := by
  induction xs generalizing inst with
  | nil => simp
  | cons y ys ih =>
    rw [sum_cons, ih (by simp_all)]
    have := @Summable.zero_add α
    have := @Summable.add_zero α
    grind

/-- Summing by groups. -/
theorem sum_fibers [DecidableEq κ] {ks : List κ} [∀ k, Decidable (k ∈ ks)] (distinct : ks.Nodup) (key : ι → κ)
    (f : ι → κ → α) :
    (∑ k ∈ ks, ∑ x ∈ xs, if key x = k then f x k else 0)
      = ∑ x ∈ xs, if key x ∈ ks then f x (key x) else 0 := by
  rw [sum_swap]
  refine sum_congr fun x _ => ?_
  rw [← sum_single distinct (key x) (f x)]
  exact sum_congr fun k _ => by grind

/-- A sum over part of a list. -/
theorem sum_part [DecidableEq ι] [∀ x, Decidable (x ∈ xs)] (whole : xs.Nodup) (part : ys.Nodup) :
    (∑ x ∈ xs, if x ∈ ys then f x else 0) = ∑ y ∈ ys, if y ∈ xs then f y else 0 := by
  rw [← sum_fibers whole (fun y => y) fun _ x => f x]
  exact sum_congr fun x _ => (sum_single part x fun _ => f x).symm

theorem sum_hom [Add β] [OfNat β 0] [LE β] [Summable β] (h : α → β) (zero : h 0 = 0)
    (add : ∀ a b, h (a + b) = h a + h b) : h (sum xs f) = ∑ x ∈ xs, h (f x) := by
  induction xs <;> simp_all

end

section
variable {ι : Type} {xs : List ι}

theorem sum_toInt {f : ι → Nat} : ((sum xs f : Nat) : Int) = ∑ x ∈ xs, (f x : Int) :=
  sum_hom (fun a : Nat => (a : Int)) rfl (by simp)

theorem sum_toRat {f : ι → Int} : ((sum xs f : Int) : Rat) = ∑ x ∈ xs, (f x : Rat) :=
  sum_hom (fun a : Int => (a : Rat)) rfl (by simp)

theorem mul_sum (c : Int) {f : ι → Int} : c * sum xs f = ∑ x ∈ xs, c * f x :=
  sum_hom (c * ·) (by simp) (by grind)

theorem mul_sum_rat (c : Rat) {f : ι → Rat} : c * sum xs f = ∑ x ∈ xs, c * f x :=
  sum_hom (c * ·) (by simp) (by grind)

theorem sum_sub {f g : ι → Int} : (∑ x ∈ xs, (f x - g x)) = sum xs f - sum xs g := by
  induction xs <;> simp_all <;> omega

theorem sum_sub_rat {f g : ι → Rat} : (∑ x ∈ xs, (f x - g x)) = sum xs f - sum xs g := by
  induction xs <;> simp_all <;> grind

theorem sum_at {n x : Nat} (member : x ∈ upTo n) (c : Int) : (∑ v ∈ upTo n, if v = x then c else 0) = c := by
  rw [sum_single (nodup_upTo n) x fun _ => c, if_pos member]

/-- Comparing two sums whose terms compare, but for an allowance at one place. -/
theorem sum_le_but_one {n x : Nat} {f g : Nat → Int} (member : x ∈ upTo n) (c : Int)
    (h : ∀ v ∈ upTo n, f v ≤ g v + if v = x then c else 0) : sum (upTo n) f ≤ sum (upTo n) g + c := by
  simpa only [sum_add, sum_at member] using sum_le_sum h

theorem sum_le_but_two {n x y : Nat} {f g : Nat → Int} (first : x ∈ upTo n) (c d : Int)
    (second : y ∈ upTo n ∨ 0 ≤ d)
    (h : ∀ v ∈ upTo n, f v ≤ g v + (if v = x then c else 0) + if v = y then d else 0) :
    sum (upTo n) f ≤ sum (upTo n) g + c + d := by
  have := sum_le_sum h
  simp only [sum_add, sum_at first, sum_single (nodup_upTo n) y fun _ => d] at this
  grind

theorem sum_lt_sum {f g : ι → Nat} {x : ι} (member : x ∈ xs) (less : f x < g x) (h : ∀ x ∈ xs, f x ≤ g x) :
    sum xs f < sum xs g := by
  induction xs with
  | nil => cases member
  | cons y ys ih =>
    have := sum_le_sum (xs := ys) (f := f) (g := g) (by simp_all)
    simp only [sum_cons]
    grind

theorem dvd_sum {u : Int} {f : ι → Int} (h : ∀ x ∈ xs, u ∣ f x) : u ∣ sum xs f := by
  induction xs <;> simp_all [Int.dvd_add]

/-- Induction on a measure. -/
theorem by_measure {p : ι → Prop} (measure : ι → Nat)
    (step : ∀ x, (∀ y, measure y < measure x → p y) → p x) (x : ι) : p x :=
  step x fun y _ => by_measure measure step y
termination_by measure x

theorem exists_least {p : ι → Prop} (measure : ι → Nat) {x : ι} (some : p x) :
    ∃ x, p x ∧ ∀ y, p y → measure x ≤ measure y := by
  induction x using by_measure measure with | step x ih => grind

/-- Induction on a measure from the top down, which needs finitely many items. -/
theorem by_measure_down {p : ι → Prop} (measure : ι → Nat)
    (step : ∀ x ∈ xs, (∀ y ∈ xs, measure x < measure y → p y) → p x) (x : ι) : x ∈ xs → p x := by
  induction x using by_measure (fun x => sum xs measure - measure x) with
  | step x ih =>
    refine fun member => step x member fun y later _ => ih y ?_ later
    have := le_sum (f := measure) later (by simp)
    omega

end
end Cabletrench
