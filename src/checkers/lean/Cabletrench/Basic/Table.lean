import Cabletrench.Basic.Sum
import Std.Data.HashSet

/-! An array that is used like a function, and has the default value beyond its end. -/
namespace Cabletrench

structure Table (α : Type) where
  values : Array α := #[]
  deriving Inhabited

namespace Table
variable {α ι : Type} [Inhabited α]

@[inline] def get (t : Table α) (i : Nat) : α := if h : i < t.values.size then t.values[i] else default

instance : CoeFun (Table α) fun _ => Nat → α := ⟨get⟩

/-- The default everywhere, with room for the numbers up to `n`. -/
@[inline] def blank (n : Nat) : Table α := ⟨Array.replicate (n + 1) default⟩

/-- Appends `f` of each of the next `count` places. -/
@[specialize] def fill (f : Nat → α) (values : Array α) : (count : Nat) → Array α
  | 0 => values
  | count + 1 => fill f (values.push (f values.size)) count

@[inline] def ofFn (n : Nat) (f : Nat → α) : Table α := ⟨fill f (.emptyWithCapacity (n + 1)) (n + 1)⟩

@[inline] def modify (t : Table α) (i : Nat) (f : α → α) : Table α :=
  if i < t.values.size then ⟨t.values.modify i f⟩
  else ⟨(t.values ++ Array.replicate (i - t.values.size) default).push (f default)⟩

@[inline] def set (t : Table α) (i : Nat) (x : α) : Table α := t.modify i fun _ => x

/-- The items by their keys. -/
@[inline] def group (items : List ι) (key : ι → Nat) : Table (List ι) :=
  items.foldr (fun item t => t.modify (key item) (item :: ·)) {}

@[simp, grind =] theorem get_blank (n i : Nat) : (blank n : Table α) i = default := by
  grind [get, blank]

@[simp, grind =] theorem get_ofFn (n i : Nat) (f : Nat → α) : ofFn n f i = if i ≤ n then f i else default := by
  have filled count (values : Array α) : (⟨fill f values count⟩ : Table α) i
      = if values.size ≤ i ∧ i < values.size + count then f i else (⟨values⟩ : Table α) i := by
    induction count generalizing values with
    | zero => rw [fill, if_neg (by omega)]
    | succ count ih => rw [fill, ih]; clear ih; grind [get]
  rw [ofFn, filled]
  simp [get, Nat.lt_succ_iff]

@[simp, grind =] theorem get_modify (t : Table α) (i j : Nat) (f : α → α) :
    t.modify i f j = if j = i then f (t i) else t j := by
  unfold modify get
  split <;> grind

@[simp, grind =] theorem get_set (t : Table α) (i j : Nat) (x : α) : t.set i x j = if j = i then x else t j :=
  get_modify ..

theorem get_group (items : List ι) (key : ι → Nat) (k : Nat) :
    group items key k = items.filter (key · = k) := by
  induction items generalizing k with
  | nil => rfl
  | cons x xs ih => simp only [group, List.foldr_cons, get_modify] at ih ⊢; grind

@[simp, grind =] theorem mem_group {items : List ι} {key : ι → Nat} {k : Nat} {x : ι} :
    x ∈ group items key k ↔ x ∈ items ∧ key x = k := by
  simp [get_group]

theorem sum_group {β : Type} [Add β] [OfNat β 0] [LE β] [Summable β] (items : List ι) (key : ι → Nat)
    (k : Nat) (f : ι → β) : sum (group items key k) f = ∑ x ∈ items, if key x = k then f x else 0 := by
  simp [get_group, sum_filter]

theorem sum_groups {β : Type} [Add β] [OfNat β 0] [LE β] [Summable β] (n : Nat) (items : List ι) (key : ι → Nat)
    (f : ι → Nat → β) : (∑ k ∈ upTo n, ∑ x ∈ group items key k, f x k)
      = ∑ x ∈ items, if key x ∈ upTo n then f x (key x) else 0 := by
  simp only [sum_group]
  exact sum_fibers (nodup_upTo n) key f

end Table

abbrev Ids := Std.HashSet Nat

/-- Whether no number is in the list twice, or is one of those `seen`. -/
def distinct (numbers : List Nat) (seen : Ids := {}) : Bool :=
  match numbers with
  | [] => true
  | x :: rest => if seen.contains x then false else distinct rest (seen.insert x)

theorem nodup_of_distinct {numbers : List Nat} {seen : Ids} (h : distinct numbers seen) : numbers.Nodup := by
  suffices numbers.Nodup ∧ ∀ x ∈ numbers, x ∉ seen from this.1
  induction numbers generalizing seen with
  | nil => simp
  | cons x rest ih => have := @ih (seen.insert x); grind [distinct]

theorem nodup_of_keys {ι : Type} {items : List ι} {key : ι → Nat} (h : distinct (items.map key)) : items.Nodup :=
  (List.pairwise_map.1 (nodup_of_distinct h)).imp (by grind)

end Cabletrench
