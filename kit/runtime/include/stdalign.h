/* Alignment, whose words are keywords from C23. */
#ifndef __KIT_STDALIGN_H
#define __KIT_STDALIGN_H

#if __STDC_VERSION__ <= 201710L
#define alignas _Alignas
#define alignof _Alignof
#endif
#define __alignas_is_defined 1
#define __alignof_is_defined 1

#endif
