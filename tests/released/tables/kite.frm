* kite has the denominators k^2, l^2, (k-q)^2, (l-q)^2, (k-l)^2
* num(x) is x and den(x) is 1/x. Declare:
* Symbols d, qq;
* CFunctions kite, num, den;
id kite(2,1,1,1,1) =
 + kite(1,1,1,1,0)*(num(2)*num(d-3)*den(qq)^2)
 + kite(0,1,1,0,1)*(-num(3)*num(d-5)*num(3*d-8)*num(3*d-10)*den(d-4)*den(d-6)*den(qq)^3);
id kite(1,1,1,1,2) =
 + kite(1,1,1,1,0)*(num(4)*num(d-3)*den(d-6)*den(qq)^2)
 + kite(0,1,1,0,1)*(-num(6)*num(d-2)*num(d-5)*num(3*d-8)*num(3*d-10)*den(d-4)*den(d-6)^2*den(qq)^3);
