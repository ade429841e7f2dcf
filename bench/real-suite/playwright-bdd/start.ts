export { startShop as default } from '../shop/shop'
