/* Functions that do not return. */
#ifndef __KIT_STDNORETURN_H
#define __KIT_STDNORETURN_H

#define noreturn _Noreturn

#endif
