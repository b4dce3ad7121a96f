// RUN: rm -rf %t && mkdir %t && printf 'AB\377' > %t/bytes && printf '' > %t/empty
// RUN: kit cc -E -P -I %t %s | tr -d ' \n' | FileCheck %s --match-full-lines
// CHECK: [65,66,255][0,65,66,1][none]queries
[
#embed <bytes>
][
#embed "bytes" limit(1 + 1) prefix(0,) __suffix__(, 1) if_empty(none)
][
#embed <empty> prefix(0,) if_empty(none)
]
#if __has_embed(<bytes>) == __STDC_EMBED_FOUND__ && __has_embed(<empty>) == __STDC_EMBED_EMPTY__ && \
    !__has_embed(<absent>) && !__has_embed(<bytes> vendor::unknown(1))
queries
#endif
