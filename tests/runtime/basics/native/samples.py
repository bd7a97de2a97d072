import math

from satvis_runtime.basics.native.compiling import call, inlined


def shifted_angles(shift):
    @inlined
    def angles(work):
        for place in range(work.size):
            work.values[place] = math.atan2(work.values[place], work.across) + shift
        return work.size

    return angles


@inlined
def relay(work):
    return call(work.address, work.record) + 1
