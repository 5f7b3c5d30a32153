import Cabletrench.Command.Run

def main := Cabletrench.Command.main
