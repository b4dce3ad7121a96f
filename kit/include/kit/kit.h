// The whole of libkit's interface. core.h states the rules that hold throughout.
#ifndef KIT_KIT_H
#define KIT_KIT_H

#include "cg.h"
#include "core.h"
#include "emu.h"
#include "interp.h"
#include "jit.h"

#endif
