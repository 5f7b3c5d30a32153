import Cabletrench.Read.Number

/-! The rows of a CSV file, as in RFC 4180. -/
namespace Cabletrench.Read

@[inline] private def endsCell (byte : UInt8) : Bool := byte = ','.toUInt8 || byte = '\n'.toUInt8 || byte = '\r'.toUInt8

private partial def cellEnd (b : ByteArray) (i : Nat) : Nat :=
  if i < b.size ∧ !endsCell (byteAt b i) then cellEnd b (i + 1) else i

/-- The text up to the closing quote, and the place after that. -/
private partial def quotedCell (b : ByteArray) (i : Nat) (read : ByteArray) : Check (ByteArray × Nat) :=
  if b.size ≤ i then refuse "a quote is never closed"
  else if byteAt b i ≠ '"'.toUInt8 then quotedCell b (i + 1) (read.push (byteAt b i))
  else if byteAt b (i + 1) = '"'.toUInt8 then quotedCell b (i + 2) (read.push (byteAt b i))
  else if cellEnd b (i + 1) = i + 1 then pure (read, i + 1) else refuse "a cell goes on after its closing quote"

/-- The cells of the row that starts at `i`, and the place of the next row. -/
partial def csvRow (b : ByteArray) (i : Nat) (cells : Array ByteArray := .emptyWithCapacity 16) :
    Check (Array ByteArray × Nat) := do
  insist (cells.size < 100) "the row has too many cells"
  let (cell, stop) ← if byteAt b i = '"'.toUInt8 then quotedCell b (i + 1) .empty
    else let stop := cellEnd b i; pure (if stop = i then .empty else b.extract i stop, stop)
  if byteAt b stop = ','.toUInt8 then csvRow b (stop + 1) (cells.push cell)
  else
    let endsInTwo := byteAt b stop = '\r'.toUInt8 && byteAt b (stop + 1) = '\n'.toUInt8
    return (cells.push cell, if endsInTwo then stop + 2 else stop + 1)

end Cabletrench.Read
